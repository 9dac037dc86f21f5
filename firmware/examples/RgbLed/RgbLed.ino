// One RGB LED as a field-sequential backlight.
//
// Pins 9, 10 and 11 each go through 220 ohms to the red, green and blue legs, and the common leg
// goes to GND. If the common leg is the anode, it goes to the supply; say COMMON_ANODE below.
//
//     fscview tether sample:coffee --port PORT
#include <fscview.h>

// Only --mode video uses these.
const uint8_t MARKER_PIN = 3, SYNC_PIN = 2;

fsc::RgbLed led(9, 10, 11, fsc::COMMON_CATHODE);
fsc::Backlight<288, 115200> backlight;  // bytes in a bank, and the baud rate

void setup() {
  backlight.begin(led, "fscview RGB LED", MARKER_PIN, SYNC_PIN);
}

void loop() {
  backlight.run();
}
