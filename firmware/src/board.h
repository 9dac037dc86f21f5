// What differs between boards: a clock, and pins that change at set times.
//
// An AVR does that from Timer 1. Any other board is fast enough to do it by looking at micros().
#pragma once

#include <Arduino.h>

#if defined(__AVR__) && defined(TCCR1B)
#define FSC_CLASSIC_AVR
#elif defined(ARDUINO_ARCH_RP2040) && !defined(ARDUINO_ARCH_MBED)
#define FSC_PICO
#elif defined(TEENSYDUINO)
#define FSC_TEENSY
#endif

namespace fsc {

#ifdef FSC_CLASSIC_AVR
const uint16_t TICK_NS = 8000 / (F_CPU / 1000000);
const uint8_t MOST_BLOCKS = RAMEND < 0x1000 ? 4 : 12;
#else
const uint16_t TICK_NS = 1000;
const uint8_t MOST_BLOCKS = 24;
#endif

constexpr uint32_t ticks_in(uint32_t ns)
{
    return (ns + TICK_NS / 2) / TICK_NS;
}

void start_clock();

// It wraps. An interrupt may call it.
uint32_t ticks();

inline int32_t ticks_until(uint32_t at)
{
    return (int32_t)(at - ticks());
}

// There is room for two edges a block, and six at least. They are kept once `keep_edges` is called.
void add_edge(uint32_t at, uint8_t pin, bool level);
void keep_edges();
void drop_edges();
bool has_edge(uint8_t pin);

// Call it as often as can be. It says whether an edge is so near that other work would delay it.
bool serve_edges();

}
