// As much of the Arduino API as the library uses, on a bare RP2040. Serial is UART 0: GP0 and GP1.
#pragma once

#include <stddef.h>
#include <stdint.h>

#define ARDUINO_ARCH_RP2040
#define FSC_BARE_RP2040
#define F_CPU 125000000UL

enum { LOW, HIGH };
enum { OUTPUT, INPUT_PULLUP };
// As the chip's own bits for a falling and a rising edge.
enum { RISING = 8, CHANGE = 12 };

void setup();
void loop();

uint32_t micros();
void pinMode(uint8_t pin, uint8_t mode);
void digitalWrite(uint8_t pin, bool level);
bool digitalRead(uint8_t pin);
void analogWriteFreq(uint32_t hz);
void analogWriteRange(uint32_t range);
void analogWrite(uint8_t pin, uint32_t value);
void attachInterrupt(uint8_t pin, void (*handler)(), uint8_t edges);

inline uint8_t digitalPinToInterrupt(uint8_t pin) { return pin; }
inline void noInterrupts() { __asm volatile("cpsid i" ::: "memory"); }
inline void interrupts() { __asm volatile("cpsie i" ::: "memory"); }

extern struct Uart {
    void begin(uint32_t baud);
    int read();
    void write(const uint8_t *bytes, size_t count);
} Serial;
