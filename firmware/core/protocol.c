/* What each packet does, and its reply. */
#include <string.h>

#include "framing.h"
#include "sequence.h"

enum { HELLO = 1, BEGIN, DATA, COMMIT, PING, BLANK, INFO = 0x81, ACK, STATUS };
enum { OK, NO_SESSION, MALFORMED, WRONG_SHAPE, BAD_TIMING, TOO_LARGE, BUSY, OUT_OF_TURN, BAD_BANK };
enum { DARK, SHOWING, SEEKING };

#define HELLO_BYTES 5
#define HEADER_BYTES 28
#define INFO_BYTES 38
#define NS_PER_S 1000000000UL

typedef struct {
    uint8_t bytes[FSC_ENVELOPE_BYTES + INFO_BYTES + FSC_NAME_BYTES];
    uint8_t length;
} reply;

static void put(reply *out, uint32_t value, uint8_t bytes)
{
    for (; bytes--; value >>= 8)
        out->bytes[out->length++] = (uint8_t)value;
}

static uint32_t take(const uint8_t **from, uint8_t bytes)
{
    uint32_t value = 0;
    for (uint8_t i = bytes; i--;)
        value = value << 8 | (*from)[i];
    *from += bytes;
    return value;
}

static void put_info(reply *out, const fsc_config *config, uint32_t nonce)
{
    put(out, nonce, 4);
    put(out, FSC_VERSION, 1);
    put(out, config->features, 1);
    put(out, config->width, 2);
    put(out, config->height, 2);
    put(out, config->columns, 2);
    put(out, config->rows, 2);
    put(out, config->subpixels, 1);
    put(out, config->lc_bits, 1);
    put(out, config->led_bits, 1);
    put(out, config->window, 1);
    put(out, config->max_payload, 2);
    put(out, config->silence_ms, 2);
    put(out, config->bank_bytes, 4);
    put(out, config->min_field_rate_hz, 4);
    put(out, config->max_field_rate_hz, 4);
    put(out, config->bytes_per_s, 4);
    for (uint8_t i = 0; i < FSC_NAME_BYTES && config->name[i]; i++)
        put(out, (uint8_t)config->name[i], 1);
}

static void put_status(reply *out, const fsc_device *device)
{
    const fsc_header *shown = fsc_shown(device);
    int step = fsc_step(device);
    put(out, !shown ? DARK : step < 0 && shown->clock == FSC_SYNC_CLOCK ? SEEKING : SHOWING, 1);
    put(out, device->fault, 1);
    put(out, device->pending, 1);
    put(out, step < 0 ? 0 : (uint8_t)step, 1);
    put(out, shown ? device->shown->crc : 0, 4);
    put(out, device->flashes, 4);
    put(out, device->parser.bad_packets, 4);
    put(out, device->slips, 4);
}

static void read_header(fsc_header *header, const uint8_t *from)
{
    header->clock = *from++;
    header->stored = *from++;
    header->steps = *from++;
    header->steps_per_frame = *from++;
    header->hold = *from++;
    header->subpixels = *from++;
    header->width = (uint16_t)take(&from, 2);
    header->height = (uint16_t)take(&from, 2);
    header->columns = (uint16_t)take(&from, 2);
    header->rows = (uint16_t)take(&from, 2);
    header->period_ns = take(&from, 4);
    header->flash_start_ns = take(&from, 4);
    header->flash_ns = take(&from, 4);
    header->note_bytes = (uint16_t)take(&from, 2);
}

static bool takes(const fsc_config *config, uint16_t wanted, uint16_t own)
{
    return config->features & FSC_ANY_SHAPE ? wanted >= 1 && wanted <= own : wanted == own;
}

static uint8_t fault_in(const fsc_header *h, const fsc_config *config)
{
    if (h->clock > FSC_SYNC_CLOCK || !h->stored || !h->steps || !h->steps_per_frame || !h->hold ||
        h->steps % h->steps_per_frame)
        return MALFORMED;
    if (h->subpixels > config->subpixels || !takes(config, h->columns, config->columns) ||
        !takes(config, h->rows, config->rows))
        return WRONG_SHAPE;
    if (h->subpixels &&
        !(takes(config, h->width, config->width) && takes(config, h->height, config->height)))
        return WRONG_SHAPE;
    if (h->period_ns < NS_PER_S / config->max_field_rate_hz ||
        h->period_ns > (NS_PER_S - 1) / config->min_field_rate_hz + 1 ||
        h->flash_ns > h->period_ns || h->flash_start_ns > h->period_ns - h->flash_ns ||
        (h->clock == FSC_SYNC_CLOCK && !(config->features & FSC_SYNC_INPUT)))
        return BAD_TIMING;
    return OK;
}

/* In 64 bits, so that no header can wrap round to a size that fits. */
static uint64_t block_bytes(uint16_t across, uint16_t down, uint8_t codes, uint8_t bits)
{
    return ((uint64_t)((uint32_t)across * down) * (uint16_t)((uint16_t)codes * bits) + 7) / 8;
}

static uint8_t begin(fsc_device *device, const uint8_t *payload, uint32_t length)
{
    const fsc_config *config = device->config;
    fsc_bank *bank = device->idle;
    fsc_header *h = &bank->header;
    if (length != HEADER_BYTES)
        return MALFORMED;
    if (device->pending)
        return BUSY;
    device->filling = false;
    read_header(h, payload);
    uint8_t fault = fault_in(h, config);
    if (fault)
        return fault;
    uint64_t leds = block_bytes(h->columns, h->rows, 3, config->led_bits);
    uint64_t field = leds + block_bytes(h->width, h->height, h->subpixels, config->lc_bits);
    uint64_t total = h->steps + h->stored * field + h->note_bytes;
    if (total > config->bank_bytes)
        return TOO_LARGE;
    bank->led_bytes = (uint32_t)leds;
    bank->field_bytes = (uint32_t)field;
    bank->bytes = (uint32_t)total;
    bank->filled = bank->crc = 0;
    device->filling = true;
    return OK;
}

static uint8_t store(fsc_device *device, const uint8_t *payload, uint32_t length)
{
    fsc_bank *bank = device->idle;
    if (!device->filling)
        return OUT_OF_TURN;
    if (length > bank->bytes - bank->filled)
        return TOO_LARGE;
    memcpy(bank->data + bank->filled, payload, (size_t)length);
    bank->crc = fsc_crc32(bank->crc, payload, length);
    bank->filled += length;
    return OK;
}

static uint8_t commit(fsc_device *device, const uint8_t *payload, uint32_t length)
{
    const fsc_bank *bank = device->idle;
    bool was_filling = device->filling;
    device->filling = false;
    if (length != 4)
        return MALFORMED;
    if (!was_filling)
        return OUT_OF_TURN;
    if (bank->filled != bank->bytes || bank->crc != take(&payload, 4))
        return BAD_BANK;
    for (uint8_t step = 0; step < bank->header.steps; step++)
        if (bank->data[step] >= bank->header.stored)
            return BAD_BANK;
    fsc_commit(device);
    return OK;
}

/* Whether the packet has a reply. */
static bool answer(fsc_device *device, const uint8_t *packet, uint32_t length, reply *out)
{
    uint8_t kind = packet[0], number = packet[1];
    const uint8_t *payload = packet + 2;
    length -= 2;
    if (kind == HELLO && length >= HELLO_BYTES) {
        device->expected = (uint8_t)(number + 1);
        device->fault = OK;
        device->filling = false;
        /* Parts the reply from any boot text. */
        device->config->send(0);
        put(out, INFO, 1);
        put(out, number, 1);
        put_info(out, device->config, take(&payload, 4));
    } else if (kind == PING || kind == BLANK) {
        if (kind == BLANK) {
            device->filling = false;
            fsc_blank(device);
        }
        put(out, STATUS, 1);
        put(out, number, 1);
        put_status(out, device);
    } else if (kind == BEGIN || kind == DATA || kind == COMMIT) {
        if (number == device->expected && !device->fault) {
            device->fault = (kind == BEGIN ? begin : kind == DATA ? store : commit)(
                device, payload, length);
            device->expected++;
        }
        put(out, ACK, 1);
        put(out, device->expected, 1);
        put(out, number, 1);
        put(out, device->fault, 1);
    }
    return out->length != 0;
}

void fsc_receive(fsc_device *device, uint8_t byte, uint32_t now_us)
{
    const fsc_config *config = device->config;
    uint32_t capacity = (uint32_t)config->max_payload + FSC_ENVELOPE_BYTES;
    uint32_t length = fsc_parse(&device->parser, config->packet, capacity, byte);
    reply out;
    out.length = 0;
    if (length && answer(device, config->packet, length, &out)) {
        device->heard_us = now_us;
        fsc_send(config->send, out.bytes, out.length);
    }
}

void fsc_init(fsc_device *device, const fsc_config *config)
{
    memset(device, 0, sizeof *device);
    device->config = config;
    device->shown = &device->banks[0];
    device->idle = &device->banks[1];
    device->shown->data = config->banks[0];
    device->idle->data = config->banks[1];
    device->fault = NO_SESSION;
    fsc_blank(device);
}
