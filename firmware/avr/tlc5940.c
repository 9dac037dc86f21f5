#include "tlc5940.h"

#include <avr/io.h>
#include <avr/pgmspace.h>
#include <stdbool.h>

#define VPRG _BV(PB0)
#define XLAT _BV(PB1)
#define BLANK _BV(PB2)
#define SIN _BV(PB3)
#define SCLK _BV(PB5)
#define GSCLK _BV(PD3)

#define CHANNELS (16 * CHIPS)
#define RED(zone) (3 * (zone))
#define GREEN(zone) (3 * (zone) + 1)
#define BLUE(zone) (3 * (zone) + 2)
#define UNUSED 255

static const uint8_t channel_map[] PROGMEM = {CHANNEL_MAP};
static const uint8_t dot_correction[] PROGMEM = {DOT_CORRECTION};

/* C99 has no static assertion. A failure names the array. */
typedef char channel_map_needs_16_entries_a_chip[sizeof channel_map == CHANNELS ? 1 : -1];
typedef char dot_correction_needs_16_entries_a_chip[sizeof dot_correction == CHANNELS ? 1 : -1];
typedef char at_most_15_chips_and_85_zones[CHIPS <= 15 && LED_COUNT <= UNUSED ? 1 : -1];

static bool owes_clock;

/* Setting or clearing one bit of a port is one instruction, so no interrupt can come between. */
#define PULSE(pin) do { PORTB |= (pin); PORTB &= ~(pin); } while (0)
#define SHIFT(value, bit) do { \
    PORTB &= ~SIN; \
    if ((value) & 1 << (bit)) \
        PORTB |= SIN; \
    PULSE(SCLK); \
} while (0)

static void shift_six(uint8_t value)
{
    SHIFT(value, 5);
    SHIFT(value, 4);
    SHIFT(value, 3);
    SHIFT(value, 2);
    SHIFT(value, 1);
    SHIFT(value, 0);
}

static uint8_t current_of(uint8_t channel)
{
    uint8_t value = pgm_read_byte(&dot_correction[channel]);
    return value > 63 ? 63 : value;
}

void tlc_init(void)
{
    PORTB = BLANK | VPRG;
    DDRB = VPRG | XLAT | BLANK | SIN | SCLK;
    DDRD |= GSCLK;
    TCCR2A = _BV(COM2B0) | _BV(WGM21);
    OCR2A = GSCLK_HALF_CYCLES - 1;
    OCR2B = GSCLK_HALF_CYCLES - 1;

    /* The farthest chip comes first, and in it channel 15, and in that the highest bit. */
    for (uint8_t channel = CHANNELS; channel--;)
        shift_six(current_of(channel));
    PULSE(XLAT);
    PORTB &= ~VPRG;
    owes_clock = true;
}

/* `gain` is counts / 4095, in 65536ths: a division for each channel would take too long. */
static uint16_t greyscale(const uint8_t *leds, uint8_t channel, uint16_t gain)
{
    uint8_t led = pgm_read_byte(&channel_map[channel]);
    if (led >= LED_COUNT)
        return 0;
    /* fsc_code for 12 bits, without its 32-bit arithmetic. */
    const uint8_t *at = leds + led + led / 2;
    uint16_t both = (uint16_t)at[0] << 8 | at[1];
    uint16_t code = led & 1 ? both & 0xFFF : both >> 4;
    return ((uint32_t)code * gain + 0x8000) >> 16;
}

void tlc_load(const uint8_t *leds, uint16_t counts)
{
    uint16_t gain = (((uint32_t)counts << 16) + 2047) / 4095;
    for (uint8_t channel = CHANNELS; channel--;) {
        uint16_t value = greyscale(leds, channel, gain);
        shift_six((value << 2) >> 8);
        shift_six(value);
    }
    PULSE(XLAT);
    if (owes_clock) {
        /* The first greyscale load after dot correction is not complete without one more SCLK. */
        PULSE(SCLK);
        owes_clock = false;
    }
}

/* The clock runs only during a flash, so that it has no edge as BLANK falls. */
void tlc_light(void)
{
    PORTB &= ~BLANK;
    TCCR2B = _BV(CS20);
}

void tlc_blank(void)
{
    TCCR2B = 0;
    PORTB |= BLANK;
}
