/* Packets as bytes: COBS and CRC-32. */
#ifndef FSC_FRAMING_H
#define FSC_FRAMING_H

#include "fsc.h"

/* Start from 0, and pass the result on to continue. */
uint32_t fsc_crc32(uint32_t crc, const uint8_t *data, uint32_t length);

/* The length of the kind, number and payload in `packet` if this byte ends a good one, or 0. */
uint32_t fsc_parse(fsc_parser *parser, uint8_t *packet, uint32_t capacity, uint8_t byte);

/* `packet` has `length` bytes, at most 249, and room after them for the CRC. */
void fsc_send(void (*send)(uint8_t), uint8_t *packet, uint8_t length);

#endif
