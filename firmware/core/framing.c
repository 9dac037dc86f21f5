#include "framing.h"

/* The CRC of any packet together with its own CRC. */
#define CRC_RESIDUE 0x2144DF1CUL

/* Four bits at a time: a table for whole bytes would take half of a small AVR's memory. */
static const uint32_t crc_table[16] = {
    0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC,
    0x76DC4190, 0x6B6B51F4, 0x4DB26158, 0x5005713C,
    0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C,
    0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
};

uint32_t fsc_crc32(uint32_t crc, const uint8_t *data, uint32_t length)
{
    crc = ~crc;
    while (length--) {
        crc ^= *data++;
        crc = (crc >> 4) ^ crc_table[crc & 15];
        crc = (crc >> 4) ^ crc_table[crc & 15];
    }
    return ~crc;
}

/* The CRC grows with each byte, so that the end of a packet does not hold up a flash. */
static void keep(fsc_parser *parser, uint8_t *packet, uint32_t capacity, uint8_t byte)
{
    if (parser->length == capacity) {
        parser->overflowed = true;
        return;
    }
    packet[parser->length++] = byte;
    parser->crc = fsc_crc32(parser->crc, &byte, 1);
}

uint32_t fsc_parse(fsc_parser *parser, uint8_t *packet, uint32_t capacity, uint8_t byte)
{
    if (byte == 0) {
        bool good = !parser->overflowed && !parser->block_left &&
                    parser->length >= FSC_ENVELOPE_BYTES && parser->crc == CRC_RESIDUE;
        uint32_t length = good ? parser->length - 4 : 0;
        fsc_parser fresh = {0};
        fresh.bad_packets = parser->bad_packets + (parser->started && !good);
        *parser = fresh;
        return length;
    }
    parser->started = true;
    if (parser->block_left) {
        parser->block_left--;
        keep(parser, packet, capacity, byte);
    } else {
        if (parser->zero_owed)
            keep(parser, packet, capacity, 0);
        parser->block_left = (uint8_t)(byte - 1);
        parser->zero_owed = byte != 0xFF;
    }
    return 0;
}

void fsc_send(void (*send)(uint8_t), uint8_t *packet, uint8_t length)
{
    uint32_t crc = fsc_crc32(0, packet, length);
    for (uint8_t i = 0; i < 4; i++, crc >>= 8)
        packet[length++] = (uint8_t)crc;
    for (uint8_t start = 0; start <= length; start++) {
        uint8_t end = start;
        while (end < length && packet[end])
            end++;
        send((uint8_t)(end - start + 1));
        while (start < end)
            send(packet[start++]);
    }
    send(0);
}
