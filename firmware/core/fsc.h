/* The device's side of the fsc protocol. docs/protocol.md is the specification.
 *
 * C99 with no heap, no interrupts and no clock of its own. Call every function from one context.
 * Times are microseconds from any origin, and may wrap.
 */
#ifndef FSC_H
#define FSC_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FSC_VERSION 1
#define FSC_NAME_BYTES 24
/* Kind, number and CRC. */
#define FSC_ENVELOPE_BYTES 6

enum { FSC_SYNC_INPUT = 1, FSC_ANY_SHAPE = 2, FSC_PANEL_CODES = 4, FSC_KEEPS_NOTE = 8 };
/* Capabilities. A bank's `uses` holds the last two. */
enum { FSC_MARKER_LOCK = 1, FSC_UNEQUAL = 2, FSC_STREAMED = 4 };
enum { FSC_OWN_CLOCK, FSC_SYNC_CLOCK, FSC_MARKER_CLOCK };

/* Whether a UART that divides this clock by a whole number comes within 2.5% of a baud rate. */
#define FSC_DIVISOR(clock_hz, baud) (((clock_hz) + (baud) / 2) / (baud))
#define FSC_MAKES_BAUD(clock_hz, baud) \
    (FSC_DIVISOR(clock_hz, baud) * (baud) >= (clock_hz) - (clock_hz) / 40 && \
     FSC_DIVISOR(clock_hz, baud) * (baud) <= (clock_hz) + (clock_hz) / 40)

/* What the device states in the handshake, and the memory and output that the port gives it. */
typedef struct {
    uint8_t features;
    uint16_t width, height, columns, rows;
    uint8_t subpixels, lc_bits, led_bits, window;
    uint16_t max_payload, silence_ms;
    uint32_t bank_bytes, min_field_rate_hz, max_field_rate_hz, bytes_per_s;
    const char *name;
    uint8_t *banks[2];        /* bank_bytes each */
    uint8_t *packet;          /* max_payload + FSC_ENVELOPE_BYTES */
    void (*send)(uint8_t byte);
    /* A port may leave all of these at 0. */
    uint8_t capabilities, blocks;
    uint32_t lead_ns, block_lead_ns, longest_flash_ns, fastest_baud;
} fsc_config;

typedef struct {
    uint8_t clock, stored, steps, steps_per_frame, hold, subpixels;
    uint16_t width, height, columns, rows;
    uint32_t period_ns, flash_start_ns, flash_ns;
    uint16_t note_bytes;
    uint8_t uses, blocks, lag;
    uint32_t block_ns, sample_ns;
} fsc_header;

typedef struct {
    fsc_header header;
    uint8_t *data, *marks, *fields;
    uint32_t led_bytes, field_bytes, bytes, filled, crc;
} fsc_bank;

/* Finds packets in a stream of bytes. */
typedef struct {
    uint32_t length, crc, bad_packets;
    uint8_t block_left;
    bool started, zero_owed, overflowed;
} fsc_parser;

/* The members are private. */
typedef struct {
    const fsc_config *config;
    fsc_parser parser;
    fsc_bank banks[2];
    fsc_bank *shown, *idle;
    bool running, filling, pending, marker, lit, resting;
    uint8_t expected, fault, stalls, gap, delay_line;
    uint16_t position;
    uint32_t heard_us, synced_us, period_us, history, strain_us, flashes, slips;
} fsc_device;

void fsc_init(fsc_device *device, const fsc_config *config);

/* Give it each byte from the host. It may call config->send. */
void fsc_receive(fsc_device *device, uint8_t byte, uint32_t now_us);

/* Call it every few milliseconds at least. It notices a silent host and a stopped sync input. */
void fsc_poll(fsc_device *device, uint32_t now_us);

/* The bank on show, whose header has the clock and the timing. NULL while blanked. */
const fsc_header *fsc_shown(const fsc_device *device);

/* Start the next period. Each does nothing to a bank of another clock. */
void fsc_tick(fsc_device *device);
/* On a sync pulse. `marker` says that the refresh which has just ended showed step 0. */
void fsc_sync(fsc_device *device, bool marker, uint32_t now_us);
/* Once a period, `sample_ns` after the marker rose or might have risen, with its level. */
void fsc_mark(fsc_device *device, bool marker);

/* The step to light in this period, or -1 if the LEDs must be dark. */
int fsc_step(const fsc_device *device);

/* What this period lasts beyond `period_ns`. Its flash comes that much later. */
uint32_t fsc_extra_ns(const fsc_device *device);

/* That step's LED codes, or NULL. Its LC codes follow them, from a whole byte. The pointer is
 * good until the next call of any function above. */
const uint8_t *fsc_leds(const fsc_device *device);
const uint8_t *fsc_lc(const fsc_device *device);

/* One code of `bits` bits from either. LED codes run by row, then column, then R, G, B. */
uint16_t fsc_code(const uint8_t *codes, uint32_t index, uint8_t bits);

#ifdef __cplusplus
}
#endif

#endif
