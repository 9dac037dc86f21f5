/* Runs a sketch under simavr, on a board that restarts as its port opens. It prints the port.
 *
 *     fsc-arduino uno|mega SKETCH.hex TRACE [REFRESH_HZ MARKERS [LINGER_US]]
 *
 * A .hex file that holds the Mega's bootloader starts there. TRACE, which chip.h describes, gets:
 *
 *     9 1             a change of level on pin 4 to 11, A0 (as 14) or A1 (as 15)
 *     GSCLK_NS 750    the period of the greyscale clock, which is then stopped to save time
 *     SYNC 7          the start of refresh 7
 *
 * With REFRESH_HZ, pin 2 is pulsed and pin 3 follows MARKERS, such as 100, round and round. Pin 3
 * falls LINGER_US late, as behind slow liquid crystal.
 */
#define _XOPEN_SOURCE 700
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <termios.h>
#include <unistd.h>

#include <simavr/avr_ioport.h>
#include <simavr/sim_hex.h>

#include "chip.h"

#define MHZ 16
#define MEGA_BOOTLOADER 0x3E000
#define TCCR2B 0xB1

static const char *const UNO = "D0D1D2D3D4D5D6D7B0B1B2B3B4B5C0C1";
static const char *const MEGA = "E0E1E4E5G5E3H3H4H5H6B4B5B6B7F0F1";
static const char *pins, *markers;
static avr_cycle_count_t refresh_cycles, linger_cycles, opened_at;
static double behind_at_opening_s;
static int openings, quick_rises;

static avr_irq_t *numbered(int number)
{
    return pin(pins[2 * number], pins[2 * number + 1] - '0');
}

static void on_level(avr_irq_t *irq, uint32_t value, void *name)
{
    static bool high[16];
    static avr_cycle_count_t rose_at[16], first_quick_at;
    int number = atoi(name);
    if (high[number] == (value & 1))
        return;
    high[number] = value & 1;
    if (number == (pins == UNO ? 11 : 10) && avr->cycle - rose_at[number] < 24 &&
        avr->data[TCCR2B] == 1) {
        if (high[number] && !quick_rises++)
            first_quick_at = avr->cycle;
        if (high[number] && quick_rises == 1001)
            log_event("GSCLK_NS", (avr->cycle - first_quick_at + MHZ / 2) / MHZ);
    } else {
        log_event(name, high[number]);
    }
    if (high[number])
        rose_at[number] = avr->cycle;
}

/* simavr lets a pull-up override an input, unless it is told what is outside. */
static void set_inputs(bool sync, bool marker)
{
    int first = pins[5] - '0';
    avr_ioport_external_t outside = {pins[4], 3 << first, (sync | marker << 1) << first};
    avr_ioctl(avr, (uint32_t)AVR_IOCTL_IOPORT_SET_EXTERNAL(pins[4]), &outside);
    avr_raise_irq(numbered(2), sync);
    avr_raise_irq(numbered(3), marker);
}

static avr_cycle_count_t on_video(void)
{
    static unsigned long refresh;
    static bool lit, lingering;
    if (!markers)
        return ~(avr_cycle_count_t)0;
    if (!lingering) {
        bool was_lit = lit;
        set_inputs(true, lit);
        log_event("SYNC", refresh);
        lit = markers[refresh++ % strlen(markers)] == '1';
        if ((lingering = was_lit && !lit && linger_cycles))
            return (refresh - 1) * refresh_cycles + linger_cycles;
    }
    lingering = false;
    set_inputs(false, lit);
    return refresh * refresh_cycles;
}

/* A busy computer slows the chip, and must not bring the host's bytes forward into its boot. */
static bool may_hear(double behind_s)
{
    struct inotify_event event;
    if (quick_rises > 1001 && avr->data[TCCR2B])
        avr->io[AVR_DATA_TO_IO(TCCR2B)].w.c(avr, TCCR2B, 0, avr->io[AVR_DATA_TO_IO(TCCR2B)].w.param);
    while (read(openings, &event, sizeof event) > 0) {
        if (event.mask & IN_OPEN) {
            avr_reset(avr);
            opened_at = avr->cycle;
            behind_at_opening_s = behind_s;
            quick_rises = 0;
            log_event("RESET", 1);
        } else {
            tcflush(terminal, TCIFLUSH);
        }
    }
    double age_s = (double)(avr->cycle - opened_at) / avr->frequency;
    return age_s > 0.005 && (age_s > 1 || age_s + behind_s - behind_at_opening_s < 1);
}

int main(int argc, char **argv)
{
    static char names[16][3];
    ihex_chunk_p chunks;
    if (argc < 4 || argc == 5 || argc > 7 || (argc > 5 && (atoi(argv[4]) < 1 || !argv[5][0]))) {
        fputs("Usage: fsc-arduino uno|mega SKETCH.hex TRACE [REFRESH_HZ MARKERS [LINGER_US]]\n", stderr);
        return 2;
    }
    pins = strcmp(argv[1], "mega") ? UNO : MEGA;
    openings = inotify_init1(IN_NONBLOCK);
    make_chip(pins == UNO ? "atmega328p" : "atmega2560", MHZ * 1000000, argv[3]);
    inotify_add_watch(openings, ptsname(terminal), IN_OPEN | IN_CLOSE);
    int count = read_ihex_chunks(argv[2], &chunks);
    if (count < 1)
        return 2;
    for (int i = 0; i < count; i++) {
        if (chunks[i].baseaddr + chunks[i].size > avr->flashend + 1)
            return 2;
        memcpy(avr->flash + chunks[i].baseaddr, chunks[i].data, chunks[i].size);
        if (chunks[i].baseaddr == MEGA_BOOTLOADER)
            avr->pc = avr->reset_pc = chunks[i].baseaddr;
    }
    avr->codeend = avr->flashend;
    for (int number = 4; number < 16; number++) {
        sprintf(names[number], "%d", number);
        if (number != 12 && number != 13)
            avr_irq_register_notify(numbered(number), on_level, names[number]);
    }
    log_shifts(numbered(12), numbered(13));
    if (argc > 5) {
        markers = argv[5];
        refresh_cycles = avr->frequency / (uint32_t)atoi(argv[4]);
        linger_cycles = argc > 6 ? (uint32_t)atoi(argv[6]) * MHZ : 0;
    }
    return run_chip(on_video, may_hear);
}
