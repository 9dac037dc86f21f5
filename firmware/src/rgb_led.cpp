#include "rgb_led.h"

namespace fsc {

// Edges are made one at a time, so pulses are nudged until no two are closer than this.
static const uint32_t APART = ticks_in(5000);

static bool are_close(uint32_t one, uint32_t other)
{
    return one - other + APART - 1 < 2 * APART - 1;
}

void RgbLed::begin(fsc_config &config)
{
    config.columns = config.rows = config.blocks = 1;
    config.led_bits = 8;
    for (uint8_t pin : pins) {
        digitalWrite(pin, lit_level ? LOW : HIGH);
        pinMode(pin, OUTPUT);
    }
    go_dark();
}

bool RgbLed::collides(uint8_t primary) const
{
    for (uint8_t other = 0; other < primary; other++)
        if (ends[other] != starts[other] &&
            (are_close(starts[primary], starts[other]) || are_close(starts[primary], ends[other]) ||
             are_close(ends[primary], starts[other]) || are_close(ends[primary], ends[other])))
            return true;
    return false;
}

void RgbLed::load(uint8_t, const uint8_t *codes, uint32_t flash_ns, void (*)())
{
    if (flash_ns != scaled_for_ns) {
        // The ticks for one code, in 256ths.
        step = ticks_in(flash_ns) * 256 / 255;
        scaled_for_ns = flash_ns;
    }
    for (uint8_t primary = 0; primary < 3; primary++) {
        starts[primary] = 0;
        ends[primary] = (codes[primary] * step + 128) >> 8;
        while (codes[primary] && collides(primary)) {
            starts[primary] += APART;
            ends[primary] += APART;
        }
    }
}

void RgbLed::flash(uint8_t, uint32_t at)
{
    for (uint8_t primary = 0; primary < 3; primary++) {
        if (ends[primary] != starts[primary]) {
            add_edge(at + starts[primary], pins[primary], lit_level);
            add_edge(at + ends[primary], pins[primary], !lit_level);
        }
    }
}

bool RgbLed::is_busy(uint8_t)
{
    return has_edge(pins[0]) || has_edge(pins[1]) || has_edge(pins[2]);
}

void RgbLed::go_dark()
{
    for (uint8_t pin : pins)
        digitalWrite(pin, lit_level ? LOW : HIGH);
}

}
