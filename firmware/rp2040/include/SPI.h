// SPI 0, sending only: the clock on GP18 and the data on GP19. Mode 0, highest bit first.
#pragma once

#include <Arduino.h>

enum { MSBFIRST, SPI_MODE0 };

struct SPISettings {
    SPISettings(uint32_t hz, int, int) : hz(hz) {}
    uint32_t hz;
};

extern struct Spi {
    void begin();
    void beginTransaction(SPISettings settings);
    void transfer(const uint8_t *bytes, void *replies, size_t count);
} SPI;
