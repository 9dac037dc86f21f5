#define _XOPEN_SOURCE 700
#include "chip.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>

#include "terminal.h"

avr_t *avr;
int terminal;
static FILE *trace;
static bool uart_full;
static char bits[4096];
static int bit_count;
static volatile sig_atomic_t stopping;

avr_irq_t *pin(char port, int bit)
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

void log_event(const char *name, unsigned long value)
{
    log_bits();
    fprintf(trace, "%llu %s %lu\n", (unsigned long long)avr->cycle, name, value);
}

bool changed(const avr_irq_t *irq, uint32_t value)
{
    return (irq->value & 1) != (value & 1);
}

static void on_shift_clock(avr_irq_t *irq, uint32_t value, void *data)
{
    if (!changed(irq, value) || !(value & 1))
        return;
    if (bit_count == (int)sizeof bits)
        log_bits();
    bits[bit_count++] = ((avr_irq_t *)data)->value & 1 ? '1' : '0';
}

void log_shifts(avr_irq_t *data, avr_irq_t *clock)
{
    avr_irq_register_notify(clock, on_shift_clock, data);
}

static void on_uart_byte(avr_irq_t *irq, uint32_t value, void *unused)
{
    uint8_t byte = (uint8_t)value;
    fflush(trace);
    ssize_t written = write(terminal, &byte, 1);
    (void)written;
}

static void on_uart_flow(avr_irq_t *irq, uint32_t value, void *full)
{
    uart_full = full != NULL;
}

static void on_reset(avr_t *unused)
{
    uart_full = false;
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

void make_chip(const char *name, uint32_t hz, const char *trace_path)
{
    uint32_t no_console_or_sleep = 0;
    signal(SIGTERM, on_signal);
    signal(SIGINT, on_signal);
    if (!(trace = fopen(trace_path, "w"))) {
        perror(trace_path);
        exit(2);
    }
    terminal = open_terminal();
    avr = avr_make_mcu_by_name(name);
    avr_init(avr);
    avr->frequency = hz;
    avr->reset = on_reset;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_console_or_sleep);
    avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_uart_byte, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_uart_flow, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_uart_flow, &uart_full);
}

int run_chip(avr_cycle_count_t (*step)(void), bool (*may_hear)(double behind_s))
{
    avr_cycle_count_t due = 0;
    for (double started_s = now_s(), behind_s; !stopping;) {
        const struct timespec nap = {0, 1000000};
        uint8_t byte;
        /* simavr would otherwise look at a low interrupt pin on every cycle, though it is masked. */
        for (uint8_t number = 0; number < 8; number++)
            avr_extint_set_strict_lvl_trig(avr, number, 0);
        for (avr_cycle_count_t end = avr->cycle + avr->frequency / 1000; avr->cycle < end;) {
            int state = avr_run(avr);
            if (state == cpu_Done || state == cpu_Crashed)
                return 1;
            if (avr->cycle >= due)
                due = step();
        }
        fflush(trace);
        while ((behind_s = now_s() - started_s - (double)avr->cycle / avr->frequency) < 0)
            nanosleep(&nap, NULL);
        if (may_hear(behind_s))
            while (!uart_full && read(terminal, &byte, 1) == 1)
                avr_raise_irq(uart(UART_IRQ_INPUT), byte);
    }
    return fclose(trace);
}
