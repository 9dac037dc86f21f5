/* What the simulated boards share: an AVR under simavr, its UART on a pseudo-terminal, and a trace.
 *
 * Each line of the trace is the CPU cycle, a name and a value. `bits 01101...` is the data pin at
 * each rising edge of the shift clock since the line before.
 */
#ifndef CHIP_H
#define CHIP_H

#include <stdbool.h>

#include <simavr/sim_avr.h>

extern avr_t *avr;
extern int terminal;

/* It prints the port, and exits if it cannot write the trace. */
void make_chip(const char *name, uint32_t hz, const char *trace_path);

avr_irq_t *pin(char port, int bit);
bool changed(const avr_irq_t *irq, uint32_t value);
void log_event(const char *name, unsigned long value);
void log_shifts(avr_irq_t *data, avr_irq_t *clock);

/* Until SIGTERM, and never ahead of real time. `step` is called once the cycle that it last
 * returned has come. `may_hear` is asked each millisecond, with the seconds that the chip is
 * behind real time, whether bytes may reach the UART. */
int run_chip(avr_cycle_count_t (*step)(void), bool (*may_hear)(double behind_s));

#endif
