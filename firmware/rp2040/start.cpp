// From the second stage to setup() and loop(), with the clocks at 125 MHz from a 12 MHz crystal.
#include <Arduino.h>

#include "chip.h"

using Function = void (*)();

extern "C" {

extern Function constructors_start[], program_end[];
extern uint8_t zeros_end[];

__attribute__((used)) void *memcpy(void *to, const void *from, size_t count)
{
    for (size_t i = 0; i < count; i++)
        ((uint8_t *)to)[i] = ((const uint8_t *)from)[i];
    return to;
}

__attribute__((used)) void *memset(void *to, int value, size_t count)
{
    while (count--)
        ((uint8_t *)to)[count] = value;
    return to;
}

}

// With the pins' block in reset, pull-ups put the LEDs out.
static void on_fault()
{
    reg(RESETS) = reg(RESETS) | 1 << 5;
    for (;;) {
    }
}

__attribute__((section(".vectors"), aligned(256))) static Function vectors[16 + 32];

static void wait_for(volatile uint32_t &status, uint32_t bits)
{
    while ((status & bits) != bits) {
    }
}

static void release(uint32_t blocks)
{
    reg(RESETS) = reg(RESETS) & ~blocks;
    wait_for(reg(RESETS, 0x08), blocks);
}

static void start_clocks()
{
    reg(XOSC, 0x0C) = 47 * 64;                // STARTUP: 64 ms, for the slowest crystals
    reg(XOSC) = 0xFAB << 12 | 0xAA0;          // CTRL: on, 1 to 15 MHz
    wait_for(reg(XOSC, 0x04), 1u << 31);
    reg(CLOCKS, 0x3C) = 0;                    // CLK_SYS from CLK_REF, while the PLL starts
    wait_for(reg(CLOCKS, 0x44), 1);
    reg(CLOCKS, 0x30) = 2;                    // CLK_REF from the crystal
    wait_for(reg(CLOCKS, 0x38), 1 << 2);

    release(1 << 12);
    reg(PLL_SYS) = 1;                         // CS: the reference undivided
    reg(PLL_SYS, 0x08) = 125;                 // FBDIV_INT: 1500 MHz
    reg(PLL_SYS, 0x04) = 0x0C;                // PWR: all on but the dividers
    wait_for(reg(PLL_SYS), 1u << 31);
    reg(PLL_SYS, 0x0C) = 6 << 16 | 2 << 12;   // PRIM
    reg(PLL_SYS, 0x04) = 0x04;

    reg(CLOCKS, 0x3C) = 1;                    // CLK_SYS from the PLL
    wait_for(reg(CLOCKS, 0x44), 1 << 1);
    reg(CLOCKS, 0x48) = 1 << 11;              // CLK_PERI on, from CLK_SYS
    reg(WATCHDOG, 0x2C) = 1 << 9 | 12;        // TICK: microseconds, for the timer
}

extern "C" void start()
{
    memset(program_end, 0, zeros_end - (uint8_t *)program_end);
    for (Function &vector : vectors)
        vector = on_fault;
    vectors[16 + IO_IRQ_BANK0] = on_pin_edge;
    reg(VTOR) = (uint32_t)vectors;
    start_clocks();
    // The pins, their pads, PWM, SPI 0, the timer and UART 0.
    release(1 << 5 | 1 << 8 | 1 << 14 | 1 << 16 | 1 << 21 | 1 << 22);
    for (Function *each = constructors_start; (uint32_t)each < (uint32_t)program_end; each++)
        (*each)();
    setup();
    for (;;)
        loop();
}
