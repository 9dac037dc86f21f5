/* The backlight of the 5.6-inch prototype: one zone, lit by four TLC5940s.
 *
 * Copy this file for another backlight, and build with `make avr SETTINGS=path/to/copy.h`.
 */
#define DEVICE_NAME "AVR TLC5940"
#define BAUD_RATE 115200UL
#define CHIPS 4
#define ZONE_COLUMNS 1
#define ZONE_ROWS 1

/* What each channel lights, from channel 0 of the chip nearest the AVR. Zones count along rows. */
#define ONE_CHIP \
    UNUSED, UNUSED, UNUSED, UNUSED, UNUSED, \
    BLUE(0), BLUE(0), BLUE(0), BLUE(0), \
    GREEN(0), GREEN(0), GREEN(0), GREEN(0), \
    RED(0), RED(0), RED(0)
#define CHANNEL_MAP ONE_CHIP, ONE_CHIP, ONE_CHIP, ONE_CHIP

/* Each channel's current, from 0 to 63, in the same order. */
#define FULL 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63
#define DOT_CORRECTION FULL, FULL, FULL, FULL
