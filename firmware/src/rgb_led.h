// One zone on three pins. In each field a primary gets one pulse, whose width is its value.
#pragma once

#include "leds.h"

namespace fsc {

enum Common { COMMON_CATHODE, COMMON_ANODE };

class RgbLed : public Leds {
public:
    RgbLed(uint8_t red, uint8_t green, uint8_t blue, Common common = COMMON_CATHODE)
        : pins{red, green, blue}, lit_level(common == COMMON_CATHODE)
    {
    }

    void begin(fsc_config &config) override;
    void load(uint8_t block, const uint8_t *codes, uint32_t flash_ns, void (*)()) override;
    void flash(uint8_t block, uint32_t at) override;
    bool is_busy(uint8_t block) override;
    void go_dark() override;
    bool needs_exact_edges() override { return true; }

private:
    bool collides(uint8_t primary) const;

    const uint8_t pins[3];
    const bool lit_level;
    uint32_t scaled_for_ns = 0, step = 0;
    uint32_t starts[3], ends[3];
};

}
