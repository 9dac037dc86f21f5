// 32x24 zones on a Raspberry Pi Pico, in 8 blocks. Each block is a chain of 18 TLC5940s.
//
// The first chip of every chain: SIN to GP19. Every chip: SCLK to GP18 and GSCLK to GP22, both
// through buffers, and VPRG and DCPRG to GND. Each BLANK needs 10 kilohms to VCC.
// The chips' VCC must be 3.3 V: at 5 V they misread the Pico, and the resistors put 5 V on its pins.
//
//     fscview tether sample:coffee --scheme stencil-240 --port PORT
#include <fscview.h>

// Only --mode video uses these.
const uint8_t MARKER_PIN = 26, SYNC_PIN = 27;

// XLAT and BLANK, from the top.
const fsc::Block blocks[] = {{2, 3}, {4, 5}, {6, 7}, {8, 9}, {10, 11}, {12, 13}, {14, 15}, {20, 21}};
auto zones = fsc::Tlc5940::zones<32, 24>(blocks);

// Eight frames of four fields. Over USB the baud rate means nothing.
fsc::Backlight<111000, 1000000> backlight;

void setup() {
  backlight.begin(zones, "fscview Pico 32x24", MARKER_PIN, SYNC_PIN);
}

void loop() {
  backlight.run();
}
