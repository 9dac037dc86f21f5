// Zones on TLC5940s. Each block is a chain of chips with its own XLAT and BLANK.
//
// Every chain shares SIN, SCLK and GSCLK. A block's zones count along its rows, each with red,
// green and blue, from channel 0 of the chip nearest the board.
#pragma once

#include "leds.h"

namespace fsc {

struct Block {
    uint8_t xlat, blank;
};

class Tlc5940 : public Leds {
public:
    template <uint16_t COLUMNS, uint16_t ROWS, uint8_t BLOCKS>
    static Tlc5940 zones(const Block (&blocks)[BLOCKS])
    {
        static_assert(ROWS % BLOCKS == 0, "Every block must have the same number of rows.");
        static_assert(BLOCKS <= MOST_BLOCKS, "This board cannot time so many blocks.");
        return Tlc5940(COLUMNS, ROWS, blocks, BLOCKS);
    }

    void begin(fsc_config &config) override;
    void load(uint8_t block, const uint8_t *codes, uint32_t flash_ns, void (*)()) override;
    void flash(uint8_t block, uint32_t at) override;
    bool is_busy(uint8_t block) override { return has_edge(blocks[block].blank); }
    void go_dark() override;
    bool needs_exact_edges() override { return false; }

private:
    Tlc5940(uint16_t columns, uint16_t rows, const Block *blocks, uint8_t count)
        : columns(columns), rows(rows), channels(3 * columns * (rows / count)), blocks(blocks),
          count(count)
    {
    }

    const uint16_t columns, rows, channels;
    const Block *const blocks;
    const uint8_t count;
    uint32_t scaled_for_ns = 0, lit_ticks = 0;
    uint16_t gain = 0;
};

}
