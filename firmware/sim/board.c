/* Runs the AVR firmware under simavr, with its UART on a pseudo-terminal. It prints the port.
 *
 *     fsc-sim FIRMWARE.elf MHZ TRACE [REFRESH_HZ MARKERS]
 *
 * TRACE gets a line for each event on the drivers' pins, which starts with the CPU cycle:
 *
 *     bits 01101...   SIN at each rising edge of SCLK since the last event
 *     VPRG 1          a change of level; XLAT and BLANK likewise
 *     GSCLK 813       the rising edges since BLANK last changed
 *     SYNC 7          the pulse that starts refresh 7
 *
 * With REFRESH_HZ the sync input is pulsed, and the marker input follows MARKERS, such as 100,
 * round and round. The simulation never runs ahead of real time.
 */
#define _XOPEN_SOURCE 700
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

#include "terminal.h"

static avr_t *avr;
static FILE *trace;
static int terminal;
static bool uart_full;
static unsigned long greyscale_edges;
static char bits[4096];
static int bit_count;
static const char *markers;
static avr_cycle_count_t refresh_cycles;
static volatile sig_atomic_t stopping;

static avr_irq_t *pin(char port, int bit)
{
    return avr_io_getirq(avr, (uint32_t)AVR_IOCTL_IOPORT_GETIRQ(port), bit);
}

static avr_irq_t *uart(int which)
{
    return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), which);
}

static void log_bits(void)
{
    if (bit_count)
        fprintf(trace, "%llu bits %.*s\n", (unsigned long long)avr->cycle, bit_count, bits);
    bit_count = 0;
}

static void log_event(const char *name, unsigned long value)
{
    log_bits();
    fprintf(trace, "%llu %s %lu\n", (unsigned long long)avr->cycle, name, value);
}

static bool changed(const avr_irq_t *irq, uint32_t value)
{
    return (irq->value & 1) != (value & 1);
}

static void on_level(avr_irq_t *irq, uint32_t value, void *name)
{
    if (!changed(irq, value))
        return;
    if (!strcmp(name, "BLANK")) {
        log_event("GSCLK", greyscale_edges);
        greyscale_edges = 0;
    }
    log_event(name, value & 1);
    fflush(trace);
}

static void on_greyscale_clock(avr_irq_t *irq, uint32_t value, void *unused)
{
    /* simavr reports each edge from a timer twice, before it updates the pin's own value. */
    static bool high;
    greyscale_edges += !high && value & 1;
    high = value & 1;
}

static void on_serial_clock(avr_irq_t *irq, uint32_t value, void *unused)
{
    if (!changed(irq, value) || !(value & 1))
        return;
    if (bit_count == (int)sizeof bits)
        log_bits();
    bits[bit_count++] = pin('B', 3)->value & 1 ? '1' : '0';
}

static void on_uart_byte(avr_irq_t *irq, uint32_t value, void *unused)
{
    uint8_t byte = (uint8_t)value;
    ssize_t written = write(terminal, &byte, 1);
    (void)written;
}

static void on_uart_flow(avr_irq_t *irq, uint32_t value, void *full)
{
    uart_full = full != NULL;
}

static avr_cycle_count_t on_refresh(avr_t *unused, avr_cycle_count_t when, void *nothing)
{
    static unsigned long refresh;
    avr_raise_irq(pin('D', 4), markers[refresh++ % strlen(markers)] == '1');
    avr_raise_irq(pin('D', 2), 1);
    avr_raise_irq(pin('D', 2), 0);
    log_event("SYNC", refresh);
    return when + refresh_cycles;
}

static void on_signal(int number)
{
    stopping = 1;
}

static double now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void wire_up(void)
{
    uint32_t no_console_or_sleep = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_console_or_sleep);
    avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_uart_byte, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_uart_flow, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_uart_flow, &uart_full);
    avr_irq_register_notify(pin('B', 0), on_level, "VPRG");
    avr_irq_register_notify(pin('B', 1), on_level, "XLAT");
    avr_irq_register_notify(pin('B', 2), on_level, "BLANK");
    avr_irq_register_notify(pin('B', 5), on_serial_clock, NULL);
    avr_irq_register_notify(pin('D', 3), on_greyscale_clock, NULL);
    /* simavr would otherwise look at a low interrupt pin on every cycle, though it is masked. */
    avr_extint_set_strict_lvl_trig(avr, 0, 0);
    avr_extint_set_strict_lvl_trig(avr, 1, 0);
}

int main(int argc, char **argv)
{
    static elf_firmware_t firmware;
    if ((argc != 4 && argc != 6) || atoi(argv[2]) < 1 ||
        (argc == 6 && (atoi(argv[4]) < 1 || !argv[5][0]))) {
        fputs("Usage: fsc-sim FIRMWARE.elf MHZ TRACE [REFRESH_HZ MARKERS]\n", stderr);
        return 2;
    }
    signal(SIGTERM, on_signal);
    signal(SIGINT, on_signal);
    terminal = open_terminal();
    if (elf_read_firmware(argv[1], &firmware) || !(trace = fopen(argv[3], "w"))) {
        fputs("Cannot read the firmware, or cannot write the trace.\n", stderr);
        return 2;
    }
    firmware.frequency = (uint32_t)atoi(argv[2]) * 1000000;
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    wire_up();
    if (argc == 6) {
        markers = argv[5];
        refresh_cycles = avr->frequency / (uint32_t)atoi(argv[4]);
        avr_cycle_timer_register(avr, refresh_cycles, on_refresh, NULL);
    }
    for (double started_s = now_s(); !stopping;) {
        const struct timespec nap = {0, 1000000};
        uint8_t byte;
        for (avr_cycle_count_t end = avr->cycle + avr->frequency / 1000; avr->cycle < end;) {
            int state = avr_run(avr);
            if (state == cpu_Done || state == cpu_Crashed)
                return 1;
        }
        while (!uart_full && read(terminal, &byte, 1) == 1)
            avr_raise_irq(uart(UART_IRQ_INPUT), byte);
        while ((double)avr->cycle / avr->frequency > now_s() - started_s)
            nanosleep(&nap, NULL);
    }
    return fclose(trace);
}
