/* A chain of TLC5940s on an ATmega328P. docs/tether.md has the wiring. */
#ifndef TLC5940_H
#define TLC5940_H

#include <stdint.h>

#include SETTINGS

#define LED_BITS 12
#define LED_COUNT (ZONE_COLUMNS * ZONE_ROWS * 3)

/* The greyscale clock is as near to 1.25 MHz as whole half periods of the CPU's clock allow. */
#define GSCLK_HALF_CYCLES ((F_CPU + 1250000UL) / 2500000UL)
#define GSCLK_NS (2000 * GSCLK_HALF_CYCLES / (F_CPU / 1000000UL))
#define MAX_COUNTS 4094u

/* Leaves every output off, and sends the dot correction. */
void tlc_init(void);

/* Shift in and latch one field, while blanked. A full LED gets `counts` greyscale clocks. */
void tlc_load(const uint8_t *leds, uint16_t counts);

void tlc_light(void);
void tlc_blank(void);

#endif
