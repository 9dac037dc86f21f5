/* The core on a pseudo-terminal, as a 64x48 panel with 4x3 zones. It prints its port.
 *
 *     fsc-host [TRACE]
 *
 * TRACE gets a line for each period: the step and the CRC-32 of the codes that it would show,
 * or "dark". Each 0 or 1 on standard input starts a refresh, with that level on the marker.
 */
#define _XOPEN_SOURCE 700
#include <stdio.h>
#include <sys/select.h>
#include <time.h>
#include <unistd.h>

#include "framing.h"
#include "terminal.h"

#define BANK_BYTES 32768
#define MAX_PAYLOAD 512
#define IDLE_US 10000

static void send_byte(uint8_t byte);

static uint8_t first_bank[BANK_BYTES], second_bank[BANK_BYTES];
static uint8_t packet[MAX_PAYLOAD + FSC_ENVELOPE_BYTES];
static const fsc_config config = {
    .features = FSC_SYNC_INPUT | FSC_KEEPS_NOTE,
    .width = 64, .height = 48, .columns = 4, .rows = 3,
    .subpixels = 1, .lc_bits = 8, .led_bits = 12,
    .window = 8, .max_payload = MAX_PAYLOAD, .silence_ms = 1000,
    .bank_bytes = BANK_BYTES, .min_field_rate_hz = 1, .max_field_rate_hz = 2000,
    .name = "fsc host build",
    .banks = {first_bank, second_bank}, .packet = packet, .send = send_byte,
    .capabilities = FSC_MARKER_LOCK | FSC_UNEQUAL | FSC_STREAMED, .blocks = 3,
};
static fsc_device device;
static int terminal;
static FILE *trace;

static void send_byte(uint8_t byte)
{
    static uint8_t waiting[256];
    static size_t count;
    waiting[count++] = byte;
    if (byte == 0 || count == sizeof waiting) {
        /* As on a real line, what nobody reads is lost. */
        ssize_t written = write(terminal, waiting, count);
        (void)written;
        count = 0;
    }
}

static uint64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000u + (uint64_t)now.tv_nsec;
}

static void show_period(void)
{
    const uint8_t *leds = fsc_leds(&device);
    if (!trace)
        return;
    if (leds) {
        const fsc_header *header = fsc_shown(&device);
        uint32_t lc_bytes = (uint32_t)header->width * header->height * header->subpixels;
        uint32_t crc = fsc_crc32(0, leds, (uint32_t)(fsc_lc(&device) - leds) + lc_bytes);
        fprintf(trace, "%d %lu\n", fsc_step(&device), (unsigned long)crc);
    } else {
        fputs("dark\n", trace);
    }
    fflush(trace);
}

/* When the next period starts, or 0 if the device's own clock is not running. */
static uint64_t keep_time(uint64_t due_ns, uint64_t now)
{
    const fsc_header *header;
    if (!due_ns)
        due_ns = now;
    while ((header = fsc_shown(&device)) && header->clock == FSC_OWN_CLOCK) {
        if (due_ns > now)
            return due_ns;
        fsc_tick(&device);
        show_period();
        due_ns += fsc_shown(&device)->period_ns + fsc_extra_ns(&device);
    }
    return 0;
}

int main(int argc, char **argv)
{
    bool has_sync = true;
    uint64_t due_ns = 0;
    if (argc > 1 && !(trace = fopen(argv[1], "w"))) {
        perror(argv[1]);
        return 2;
    }
    fsc_init(&device, &config);
    terminal = open_terminal();
    for (;;) {
        uint8_t bytes[4096];
        uint64_t now = now_ns();
        uint64_t wait_us = !due_ns ? IDLE_US : due_ns > now ? (due_ns - now) / 1000 : 0;
        struct timeval wait = {0, (suseconds_t)(wait_us < IDLE_US ? wait_us : IDLE_US)};
        fd_set ready;
        FD_ZERO(&ready);
        FD_SET(terminal, &ready);
        if (has_sync)
            FD_SET(STDIN_FILENO, &ready);
        if (select(terminal + 1, &ready, NULL, NULL, &wait) < 0)
            continue;
        now = now_ns();
        uint32_t now_us = (uint32_t)(now / 1000);
        ssize_t count = FD_ISSET(terminal, &ready) ? read(terminal, bytes, sizeof bytes) : 0;
        for (ssize_t i = 0; i < count; i++)
            fsc_receive(&device, bytes[i], now_us);
        if (has_sync && FD_ISSET(STDIN_FILENO, &ready)) {
            count = read(STDIN_FILENO, bytes, sizeof bytes);
            has_sync = count > 0;
            for (ssize_t i = 0; i < count; i++) {
                if (bytes[i] == '0' || bytes[i] == '1') {
                    fsc_sync(&device, bytes[i] == '1', now_us);
                    fsc_mark(&device, bytes[i] == '1');
                    show_period();
                }
            }
        }
        fsc_poll(&device, now_us);
        due_ns = keep_time(due_ns, now);
    }
}
