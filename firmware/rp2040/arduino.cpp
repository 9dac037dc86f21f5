#include <Arduino.h>
#include <SPI.h>

#include "chip.h"

enum { SPI_FUNCTION = 1, UART_FUNCTION, PWM_FUNCTION = 4, SIO_FUNCTION };
const uint8_t PINS = 30;

Uart Serial;
Spi SPI;
static uint32_t pwm_hz, pwm_range;
static void (*handlers[PINS])();

static void connect(uint8_t pin, uint8_t function, bool pulled_up = false)
{
    // The input on, with its Schmitt trigger, and 4 mA out.
    reg(PADS_BANK0, 4 + 4 * pin) = 1 << 6 | 1 << 4 | pulled_up << 3 | 1 << 1;
    reg(IO_BANK0, 4 + 8 * pin) = function;
}

uint32_t micros()
{
    return reg(TIMER, 0x28);
}

void pinMode(uint8_t pin, uint8_t mode)
{
    reg(SIO, mode == OUTPUT ? 0x24 : 0x28) = 1 << pin;
    connect(pin, SIO_FUNCTION, mode == INPUT_PULLUP);
}

void digitalWrite(uint8_t pin, bool level)
{
    reg(SIO, level ? 0x14 : 0x18) = 1 << pin;
}

bool digitalRead(uint8_t pin)
{
    return reg(SIO, 0x04) >> pin & 1;
}

void analogWriteFreq(uint32_t hz)
{
    pwm_hz = hz;
}

void analogWriteRange(uint32_t range)
{
    pwm_range = range;
}

void analogWrite(uint8_t pin, uint32_t value)
{
    uint32_t slice = PWM + pin / 2 % 8 * 0x14;
    reg(slice, 0x04) = 16 * F_CPU / (pwm_hz * pwm_range);  // DIV, in sixteenths
    reg(slice, 0x10) = pwm_range - 1;                      // TOP
    reg(slice, 0x0C) = value << pin % 2 * 16;              // CC
    reg(slice) = 1;
    connect(pin, PWM_FUNCTION);
}

void attachInterrupt(uint8_t pin, void (*handler)(), uint8_t edges)
{
    uint32_t bits = (uint32_t)edges << pin % 8 * 4, word = pin / 8 * 4;
    handlers[pin] = handler;
    reg(IO_BANK0, 0xF0 + word) = bits;                                // INTR
    reg(IO_BANK0, 0x100 + word) = reg(IO_BANK0, 0x100 + word) | bits;  // PROC0_INTE
    reg(NVIC_ISER) = 1 << IO_IRQ_BANK0;
}

// From the highest pin down, so that a sync pulse comes before a marker that changes with it.
void on_pin_edge()
{
    for (uint8_t pin = PINS; pin--;) {
        uint32_t word = pin / 8 * 4;
        if (uint32_t bits = handlers[pin] ? reg(IO_BANK0, 0x120 + word) & 15u << pin % 8 * 4 : 0) {
            reg(IO_BANK0, 0xF0 + word) = bits;
            handlers[pin]();
        }
    }
}

void Uart::begin(uint32_t baud)
{
    uint32_t sixty_fourths = (4 * F_CPU + baud / 2) / baud;
    reg(UART0, 0x24) = sixty_fourths / 64;
    reg(UART0, 0x28) = sixty_fourths % 64;
    reg(UART0, 0x2C) = 3 << 5 | 1 << 4;       // LCR_H: 8 bits, with the FIFOs
    reg(UART0, 0x30) = 1 << 9 | 1 << 8 | 1;   // CR: receive and send
    connect(0, UART_FUNCTION);
    connect(1, UART_FUNCTION, true);
}

int Uart::read()
{
    return reg(UART0, 0x18) & 1 << 4 ? -1 : (uint8_t)reg(UART0);
}

void Uart::write(const uint8_t *bytes, size_t count)
{
    while (count)
        if (!(reg(UART0, 0x18) & 1 << 5)) {
            reg(UART0) = *bytes++;
            count--;
        }
}

void Spi::begin()
{
    connect(18, SPI_FUNCTION);
    connect(19, SPI_FUNCTION);
}

void Spi::beginTransaction(SPISettings settings)
{
    reg(SPI0, 0x10) = 2;                                           // CPSR
    reg(SPI0) = (F_CPU / 2 - 1) / settings.hz << 8 | 7;            // CR0: no faster, and 8 bits
    reg(SPI0, 0x04) = 1 << 1;                                      // CR1: on
}

// What comes back is left to overflow, which the chip allows.
void Spi::transfer(const uint8_t *bytes, void *, size_t count)
{
    while (count)
        if (reg(SPI0, 0x0C) & 1 << 1) {
            reg(SPI0, 0x08) = *bytes++;
            count--;
        }
    while (reg(SPI0, 0x0C) & 1 << 4) {
    }
}
