/* Runs the firmware in avr/ under simavr. It prints the port.
 *
 *     fsc-sim FIRMWARE.elf MHZ TRACE [REFRESH_HZ MARKERS]
 *
 * TRACE, which chip.h describes, gets:
 *
 *     VPRG 1          a change of level; XLAT and BLANK likewise
 *     GSCLK 813       the rising edges since BLANK last changed
 *     SYNC 7          the pulse that starts refresh 7
 *
 * With REFRESH_HZ the sync input is pulsed, and the marker input follows MARKERS, such as 100,
 * round and round.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <simavr/sim_elf.h>

#include "chip.h"

static unsigned long greyscale_edges;
static const char *markers;
static avr_cycle_count_t refresh_cycles;

static void on_level(avr_irq_t *irq, uint32_t value, void *name)
{
    if (!changed(irq, value))
        return;
    if (!strcmp(name, "BLANK")) {
        log_event("GSCLK", greyscale_edges);
        greyscale_edges = 0;
    }
    log_event(name, value & 1);
}

static void on_greyscale_clock(avr_irq_t *irq, uint32_t value, void *unused)
{
    /* simavr reports each edge from a timer twice, before it updates the pin's own value. */
    static bool high;
    greyscale_edges += !high && value & 1;
    high = value & 1;
}

static avr_cycle_count_t on_refresh(void)
{
    static unsigned long refresh;
    if (!markers)
        return ~(avr_cycle_count_t)0;
    avr_raise_irq(pin('D', 4), markers[refresh++ % strlen(markers)] == '1');
    avr_raise_irq(pin('D', 2), 1);
    avr_raise_irq(pin('D', 2), 0);
    log_event("SYNC", refresh);
    return refresh * refresh_cycles;
}

static bool always(double behind_s)
{
    return true;
}

int main(int argc, char **argv)
{
    static elf_firmware_t firmware;
    if ((argc != 4 && argc != 6) || atoi(argv[2]) < 1 ||
        (argc == 6 && (atoi(argv[4]) < 1 || !argv[5][0]))) {
        fputs("Usage: fsc-sim FIRMWARE.elf MHZ TRACE [REFRESH_HZ MARKERS]\n", stderr);
        return 2;
    }
    make_chip("atmega328p", (uint32_t)atoi(argv[2]) * 1000000, argv[3]);
    if (elf_read_firmware(argv[1], &firmware)) {
        fputs("Cannot read the firmware.\n", stderr);
        return 2;
    }
    firmware.frequency = avr->frequency;
    avr_load_firmware(avr, &firmware);
    avr_irq_register_notify(pin('B', 0), on_level, "VPRG");
    avr_irq_register_notify(pin('B', 1), on_level, "XLAT");
    avr_irq_register_notify(pin('B', 2), on_level, "BLANK");
    avr_irq_register_notify(pin('D', 3), on_greyscale_clock, NULL);
    log_shifts(pin('B', 3), pin('B', 5));
    if (argc == 6) {
        markers = argv[5];
        refresh_cycles = avr->frequency / (uint32_t)atoi(argv[4]);
    }
    return run_chip(on_refresh, always);
}
