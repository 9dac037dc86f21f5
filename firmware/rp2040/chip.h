// The RP2040's registers, by the names in its datasheet.
#pragma once

#include <stdint.h>

enum : uint32_t {
    CLOCKS = 0x40008000, RESETS = 0x4000C000, IO_BANK0 = 0x40014000, PADS_BANK0 = 0x4001C000,
    XOSC = 0x40024000, PLL_SYS = 0x40028000, UART0 = 0x40034000, SPI0 = 0x4003C000,
    PWM = 0x40050000, TIMER = 0x40054000, WATCHDOG = 0x40058000, SIO = 0xD0000000,
    NVIC_ISER = 0xE000E100, VTOR = 0xE000ED08,
};
const uint8_t IO_IRQ_BANK0 = 13;

inline volatile uint32_t &reg(uint32_t block, uint32_t offset = 0)
{
    return *(volatile uint32_t *)(block + offset);
}

void on_pin_edge();
