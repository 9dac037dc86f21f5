#include "tlc5940_blocks.h"

#include <string.h>

#ifndef FSC_CLASSIC_AVR
#include <SPI.h>
#endif

namespace fsc {

static const uint16_t MOST_COUNTS = 4094;
static const uint8_t CHIP_BYTES = 24;

#if defined(FSC_CLASSIC_AVR) && defined(TCCR2A)

static const uint8_t HALF_CYCLES = (F_CPU + 1250000UL) / 2500000UL;
static const uint16_t GSCLK_NS = 2000UL * HALF_CYCLES / (F_CPU / 1000000UL);

static void start_greyscale_clock()
{
    // Timer 2's output A.
    pinMode(NUM_DIGITAL_PINS > 50 ? 10 : 11, OUTPUT);
    TCCR2A = _BV(COM2A0) | _BV(WGM21);
    TCCR2B = _BV(CS20);
    OCR2A = HALF_CYCLES - 1;
}

#else

static const uint16_t GSCLK_NS = 800;

// No board defines this. A sketch that needs it fails to link, and the error gives its name.
void the_TLC5940_clock_needs_an_Uno_Mega_Teensy_or_the_arduino_pico_core();

static void start_greyscale_clock()
{
#if defined(FSC_PICO)
    analogWriteFreq(1000000000 / GSCLK_NS);
    analogWriteRange(20);
    analogWrite(22, 10);
#elif defined(FSC_TEENSY)
    analogWriteFrequency(9, 1000000000 / GSCLK_NS);
    analogWrite(9, 128);
#else
    the_TLC5940_clock_needs_an_Uno_Mega_Teensy_or_the_arduino_pico_core();
#endif
}

#endif

#ifdef FSC_CLASSIC_AVR

static const uint8_t SIN = 12, SCLK = 13;
// BLANK stays low this long after the last count, in case it fell late.
static const uint32_t TAIL_NS = 20000;

static void start_bus()
{
    pinMode(SIN, OUTPUT);
    pinMode(SCLK, OUTPUT);
}

// Writing to an input register toggles the pin, in one step that no interrupt can split.
static void shift(uint8_t *bytes)
{
    volatile uint8_t *data = portInputRegister(digitalPinToPort(SIN));
    volatile uint8_t *clock = portInputRegister(digitalPinToPort(SCLK));
    uint8_t data_mask = digitalPinToBitMask(SIN), clock_mask = digitalPinToBitMask(SCLK);
    static uint8_t last;
    for (uint8_t i = 0; i < CHIP_BYTES; i++) {
        uint8_t changes = bytes[i] ^ bytes[i] >> 1 ^ last << 7;
        last = bytes[i];
#define FSC_SHIFT(bit) if (changes & 1 << bit) *data = data_mask; *clock = clock_mask; *clock = clock_mask
        FSC_SHIFT(7); FSC_SHIFT(6); FSC_SHIFT(5); FSC_SHIFT(4);
        FSC_SHIFT(3); FSC_SHIFT(2); FSC_SHIFT(1); FSC_SHIFT(0);
    }
}

#else

static const uint32_t TAIL_NS = 100000;

// A board takes the fastest rate that it can make below this. The arduino-pico core divides 48 MHz,
// so anything less would halve it. The chips take 30 MHz.
static const uint32_t SCLK_HZ = 24000000;

static void start_bus()
{
    SPI.begin();
    SPI.beginTransaction(SPISettings(SCLK_HZ, MSBFIRST, SPI_MODE0));
}

static void shift(uint8_t *bytes)
{
#if defined(FSC_PICO) || defined(FSC_TEENSY)
    // The usual call goes byte by byte on a Pico.
    SPI.transfer(bytes, nullptr, CHIP_BYTES);
#else
    SPI.transfer(bytes, CHIP_BYTES);
#endif
}

#endif

void Tlc5940::begin(fsc_config &config)
{
    config.columns = columns;
    config.rows = rows;
    config.blocks = count;
    config.led_bits = 12;
    config.longest_flash_ns = (uint32_t)MOST_COUNTS * GSCLK_NS;
    for (uint8_t block = 0; block < count; block++) {
        digitalWrite(blocks[block].blank, HIGH);
        pinMode(blocks[block].blank, OUTPUT);
        digitalWrite(blocks[block].blank, HIGH);
        pinMode(blocks[block].xlat, OUTPUT);
    }
    start_bus();
    start_greyscale_clock();
}

// Sixteen codes as a chip's counts, with channel 15 first. `gain` is in 65536ths. A block's codes
// may start in the middle of a byte.
static void pack(uint8_t *bytes, const uint8_t *codes, bool mid_byte, uint16_t gain)
{
    for (uint8_t *to = bytes + CHIP_BYTES; to != bytes; to -= 3, codes += 3) {
        unsigned low, high;
        if (mid_byte) {
            low = (codes[0] & 15) << 8 | codes[1];
            high = codes[2] << 4 | codes[3] >> 4;
        } else {
            low = codes[0] << 4 | codes[1] >> 4;
            high = (codes[1] & 15) << 8 | codes[2];
        }
        low = ((uint32_t)low * gain + 0x8000) >> 16;
        high = ((uint32_t)high * gain + 0x8000) >> 16;
        to[-3] = high >> 4;
        to[-2] = high << 4 | low >> 8;
        to[-1] = low;
    }
}

void Tlc5940::load(uint8_t block, const uint8_t *codes, uint32_t flash_ns, void (*meanwhile)())
{
    if (flash_ns != scaled_for_ns) {
        gain = (((flash_ns + GSCLK_NS / 2) / GSCLK_NS << 16) + 2047) / 4095;
        lit_ticks = ticks_in(flash_ns + TAIL_NS);
        scaled_for_ns = flash_ns;
    }
    unsigned first = block * channels;
    // The farthest chip comes first. It alone may have spare channels, which are kept dark.
    for (unsigned chip = (channels + 15) / 16; chip--;) {
        uint8_t bytes[CHIP_BYTES], last[CHIP_BYTES + 1];
        const uint8_t *from = codes + first + first / 2 + chip * CHIP_BYTES;
        unsigned used = channels - 16 * chip, nibbles = 3 * used + first % 2;
        if (used < 16) {
            memset(last, 0, sizeof last);
            from = (uint8_t *)memcpy(last, from, (nibbles + 1) / 2);
            last[nibbles / 2] &= 0xF0;
        }
        pack(bytes, from, first % 2, gain);
        shift(bytes);
        meanwhile();
    }
    digitalWrite(blocks[block].xlat, HIGH);
    // The fastest boards could otherwise make a pulse of under 20 ns.
    meanwhile();
    digitalWrite(blocks[block].xlat, LOW);
}

void Tlc5940::flash(uint8_t block, uint32_t at)
{
    add_edge(at, blocks[block].blank, false);
    add_edge(at + lit_ticks, blocks[block].blank, true);
}

void Tlc5940::go_dark()
{
    for (uint8_t block = 0; block < count; block++)
        digitalWrite(blocks[block].blank, HIGH);
}

}
