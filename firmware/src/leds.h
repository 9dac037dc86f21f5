// What a Backlight needs of its LED drivers. Derive from this for another kind.
#pragma once

#include "../core/fsc.h"
#include "board.h"

namespace fsc {

// A block is a band of zone rows that can flash on its own. The first is at the top.
class Leds {
public:
    // Leave every LED dark, and state the zones, bits, blocks and longest flash.
    virtual void begin(fsc_config &config) = 0;

    // Get a dark block ready. `codes` are the whole field's; a full one is lit for `flash_ns`.
    // Call `meanwhile` every few hundred microseconds, or every few tens on a 32-bit board.
    virtual void load(uint8_t block, const uint8_t *codes, uint32_t flash_ns,
                      void (*meanwhile)()) = 0;

    // Add the edges of its flash, from this tick.
    virtual void flash(uint8_t block, uint32_t at) = 0;

    // Whether its flash has yet to end.
    virtual bool is_busy(uint8_t block) = 0;

    virtual void go_dark() = 0;

    // Whether a late edge would change the light, and not only its moment.
    virtual bool needs_exact_edges() = 0;
};

}
