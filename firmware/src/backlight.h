// Joins the protocol's core to Serial, to the clock and to some LEDs. A sketch has one.
#pragma once

#include "leds.h"
#include "video_inputs.h"

namespace fsc {

namespace runner {
void begin(Leds &leds, const char *name, uint32_t baud, uint8_t *banks, uint32_t bank_bytes,
           uint8_t marker_pin, uint8_t sync_pin);
void run();
}

// There are two banks. Each holds a Drive's distinct fields, or eight frames of a moving picture.
template <uint32_t BANK_BYTES, uint32_t BAUD = 115200>
class Backlight {
#ifdef FSC_CLASSIC_AVR
    static_assert(FSC_MAKES_BAUD(F_CPU / 8, BAUD) && BAUD <= 500000,
                  "This board cannot make that baud rate. Use 115200, 250000 or 500000.");
#elif defined(FSC_BARE_RP2040)
    static_assert(BAUD >= 300 && BAUD <= 3000000, "This board makes 300 to 3000000 baud.");
#endif

public:
    // The pins are for --mode video, and must be able to interrupt.
    void begin(Leds &leds, const char *name, uint8_t marker_pin = NO_PIN, uint8_t sync_pin = NO_PIN)
    {
        runner::begin(leds, name, BAUD, banks, BANK_BYTES, marker_pin, sync_pin);
    }

    // Call it from loop(), and do nothing there that takes long.
    void run() { runner::run(); }

private:
    uint8_t banks[2 * BANK_BYTES];
};

}
