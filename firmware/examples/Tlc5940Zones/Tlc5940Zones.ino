// 4x4 zones on an Uno, Nano or Mega, with one TLC5940 for each row, so that it can also scan.
//
// Every chip: SIN to pin 12, SCLK to pin 13, GSCLK to pin 11 (10 on a Mega), VPRG and DCPRG to
// GND. Each BLANK needs 10 kilohms to VCC, which keeps the LEDs off during a reset.
// Channels 0, 1 and 2 are the left zone's red, green and blue, and so on to channel 11.
//
//     fscview tether sample:coffee --scheme stencil-240 --port PORT
#include <fscview.h>

// Only --mode video uses these.
const uint8_t MARKER_PIN = 3, SYNC_PIN = 2;

// XLAT and BLANK, from the top. A backlight that does not scan can be one block: a single chain.
const fsc::Block blocks[] = {{4, 5}, {6, 7}, {8, 9}, {A0, A1}};
auto zones = fsc::Tlc5940::zones<4, 4>(blocks);

// A field takes 4.5 bytes a zone. An Uno has room for four fields.
fsc::Backlight<(RAMEND < 0x1000 ? 316 : 2400), 115200> backlight;

void setup() {
  backlight.begin(zones, "fscview 4x4", MARKER_PIN, SYNC_PIN);
}

void loop() {
  backlight.run();
}
