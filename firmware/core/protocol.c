/* What each packet does, and its reply. */
#include <string.h>

#include "framing.h"
#include "sequence.h"

enum { HELLO = 1, BEGIN, DATA, COMMIT, PING, BLANK, PUT, INFO = 0x81, ACK, STATUS };
enum { OK, NO_SESSION, MALFORMED, WRONG_SHAPE, BAD_TIMING, TOO_LARGE, BUSY, OUT_OF_TURN, BAD_BANK };
enum { DARK, SHOWING, SEEKING, STARVED };

#define HELLO_BYTES 5
#define HEADER_BYTES 28
#define LONG_HEADER_BYTES 39
#define INFO_BYTES 38
#define ABILITY_BYTES 18
#define PUT_BYTES 5
#define MOST_MARKS 1024
#define NS_PER_S 1000000000UL

typedef struct {
    uint8_t bytes[FSC_ENVELOPE_BYTES + INFO_BYTES + FSC_NAME_BYTES + ABILITY_BYTES];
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

static void put_abilities(reply *out, const fsc_config *config)
{
    while (out->length < 2 + INFO_BYTES + FSC_NAME_BYTES)
        put(out, 0, 1);
    put(out, config->capabilities, 1);
    put(out, config->blocks, 1);
    put(out, config->lead_ns, 4);
    put(out, config->block_lead_ns, 4);
    put(out, config->longest_flash_ns, 4);
    put(out, config->fastest_baud, 4);
}

static void put_status(reply *out, const fsc_device *device)
{
    const fsc_header *shown = fsc_shown(device);
    int step = fsc_step(device);
    uint8_t unlit = fsc_is_starved(device) ? STARVED : SEEKING;
    put(out, !shown ? DARK : step < 0 && shown->clock != FSC_OWN_CLOCK ? unlit : SHOWING, 1);
    put(out, device->fault, 1);
    put(out, device->pending, 1);
    put(out, step < 0 ? 0 : (uint8_t)step, 1);
    put(out, shown ? device->shown->crc : 0, 4);
    put(out, device->flashes, 4);
    put(out, device->parser.bad_packets, 4);
    put(out, device->slips, 4);
}

static void read_header(fsc_header *header, const uint8_t *from, bool is_long)
{
    memset(header, 0, sizeof *header);
    header->blocks = 1;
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
    if (is_long) {
        header->uses = *from++;
        header->blocks = *from++;
        header->lag = *from++;
        header->block_ns = take(&from, 4);
        header->sample_ns = take(&from, 4);
    }
}

static bool takes(const fsc_config *config, uint16_t wanted, uint16_t own)
{
    return config->features & FSC_ANY_SHAPE ? wanted >= 1 && wanted <= own : wanted == own;
}

static uint32_t longest_period_ns(const fsc_config *config)
{
    return (NS_PER_S - 1) / config->min_field_rate_hz + 1;
}

static uint16_t marks_in(const fsc_header *h)
{
    return h->clock == FSC_MARKER_CLOCK ? (uint16_t)((uint16_t)h->steps * h->hold) : 0;
}

static bool is_malformed(const fsc_header *h, const fsc_config *config)
{
    static const uint8_t suits_clock[] = {FSC_UNEQUAL, 0, FSC_STREAMED};
    uint8_t last_clock = config->capabilities & FSC_MARKER_LOCK ? FSC_MARKER_CLOCK : FSC_SYNC_CLOCK;
    if (h->clock > last_clock || !h->stored || !h->steps || !h->steps_per_frame || !h->hold ||
        !h->blocks || h->steps % h->steps_per_frame)
        return true;
    return h->uses & ~(config->capabilities & suits_clock[h->clock]) || h->lag > 7 ||
           marks_in(h) > MOST_MARKS || (h->blocks > 1 && config->blocks < 2) ||
           (h->uses & FSC_STREAMED && (h->note_bytes || h->stored > h->steps / 2));
}

static uint8_t fault_in(const fsc_header *h, const fsc_config *config)
{
    if (is_malformed(h, config))
        return MALFORMED;
    if (h->subpixels > config->subpixels || !takes(config, h->columns, config->columns) ||
        !takes(config, h->rows, config->rows))
        return WRONG_SHAPE;
    if (h->subpixels &&
        !(takes(config, h->width, config->width) && takes(config, h->height, config->height)))
        return WRONG_SHAPE;
    uint32_t ends_by_ns = h->clock == FSC_MARKER_CLOCK ? 2 * h->period_ns : h->period_ns;
    if (h->period_ns < NS_PER_S / config->max_field_rate_hz ||
        h->period_ns > longest_period_ns(config) || h->sample_ns > h->period_ns ||
        (h->block_ns && h->block_ns > h->period_ns / h->blocks) ||
        h->flash_ns > h->period_ns || h->flash_start_ns > ends_by_ns - h->flash_ns ||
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
    if (length != HEADER_BYTES && length != LONG_HEADER_BYTES)
        return MALFORMED;
    if (device->pending)
        return BUSY;
    device->filling = false;
    read_header(h, payload, length == LONG_HEADER_BYTES);
    uint8_t fault = fault_in(h, config);
    if (fault)
        return fault;
    uint64_t leds = block_bytes(h->columns, h->rows, 3, config->led_bits);
    uint64_t field = leds + block_bytes(h->width, h->height, h->subpixels, config->lc_bits);
    uint16_t marks_at = (uint16_t)(h->steps * (h->uses & FSC_UNEQUAL ? 5 : 1));
    uint16_t tables = (uint16_t)(marks_at + (marks_in(h) + 7) / 8);
    uint64_t total = tables + h->stored * field + h->note_bytes;
    if (total > config->bank_bytes)
        return TOO_LARGE;
    bank->led_bytes = (uint32_t)leds;
    bank->field_bytes = (uint32_t)field;
    bank->bytes = h->uses & FSC_STREAMED ? tables : (uint32_t)total;
    bank->marks = bank->data + marks_at;
    bank->fields = bank->data + tables;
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
    const fsc_header *h = &bank->header;
    bool was_filling = device->filling;
    device->filling = false;
    if (length != 4)
        return MALFORMED;
    if (!was_filling)
        return OUT_OF_TURN;
    if (bank->filled != bank->bytes || bank->crc != take(&payload, 4))
        return BAD_BANK;
    uint32_t most_ns = h->uses & FSC_UNEQUAL ? longest_period_ns(device->config) - h->period_ns : 0;
    for (uint8_t step = 0; step < h->steps; step++) {
        uint8_t field = bank->data[step];
        if ((h->uses & FSC_STREAMED ? field != FSC_NO_FIELD : field >= h->stored) ||
            (h->uses & FSC_UNEQUAL && fsc_extra_of(bank, step) > most_ns))
            return BAD_BANK;
    }
    fsc_commit(device);
    return OK;
}

/* Part of one step's field, into the bank on show. The step is dark until all of it has come. */
static uint8_t stream(fsc_device *device, const uint8_t *payload, uint32_t length)
{
    const fsc_bank *bank = device->shown;
    const fsc_header *h = fsc_shown(device);
    if (!h || !(h->uses & FSC_STREAMED))
        return OUT_OF_TURN;
    if (length < PUT_BYTES || payload[0] >= h->steps)
        return MALFORMED;
    uint8_t step = *payload++, field = step % h->stored;
    uint32_t offset = take(&payload, 4);
    length -= PUT_BYTES;
    if (offset > bank->field_bytes || length > bank->field_bytes - offset)
        return TOO_LARGE;
    for (uint16_t sharer = field; sharer < h->steps; sharer = (uint16_t)(sharer + h->stored))
        bank->data[sharer] = FSC_NO_FIELD;
    memcpy(bank->fields + field * bank->field_bytes + offset, payload, (size_t)length);
    if (offset + length == bank->field_bytes)
        bank->data[step] = field;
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
        if (length > HELLO_BYTES && payload[1] & 1)
            put_abilities(out, device->config);
    } else if (kind == PING || kind == BLANK) {
        if (kind == BLANK) {
            device->filling = false;
            fsc_blank(device);
        }
        put(out, STATUS, 1);
        put(out, number, 1);
        put_status(out, device);
    } else if (kind == BEGIN || kind == DATA || kind == COMMIT || kind == PUT) {
        if (number == device->expected && !device->fault) {
            device->fault = (kind == BEGIN ? begin : kind == DATA ? store :
                             kind == PUT ? stream : commit)(device, payload, length);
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
