/* An example with local dimming: 4x4 zones, and one TLC5940 for each primary. */
#define DEVICE_NAME "AVR TLC5940 4x4"
#define BAUD_RATE 115200UL
#define CHIPS 3
#define ZONE_COLUMNS 4
#define ZONE_ROWS 4

#define EACH_ZONE(LED) \
    LED(0), LED(1), LED(2), LED(3), LED(4), LED(5), LED(6), LED(7), \
    LED(8), LED(9), LED(10), LED(11), LED(12), LED(13), LED(14), LED(15)
#define CHANNEL_MAP EACH_ZONE(RED), EACH_ZONE(GREEN), EACH_ZONE(BLUE)

/* Made-up values, which balance the white and give the edges more current than the middle. */
#define EDGES(n) n, n, n, n, n, n - 8, n - 8, n, n, n - 8, n - 8, n, n, n, n, n
#define DOT_CORRECTION EDGES(63), EDGES(50), EDGES(41)
