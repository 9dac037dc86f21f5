#include "video_inputs.h"

namespace fsc {

static uint8_t marker_input;
static volatile uint32_t changed_at, rose_at, pulse_at, pulse_us;
static volatile bool level, rose, pulsed, level_at_pulse;

static void on_marker()
{
    changed_at = ticks();
    level = digitalRead(marker_input);
    if (level) {
        rose_at = changed_at;
        rose = true;
    }
}

static void on_sync()
{
    level_at_pulse = level;
    pulse_at = ticks();
    pulse_us = micros();
    pulsed = true;
}

void watch_video(uint8_t marker_pin, uint8_t sync_pin)
{
    // Pulled up, so that a pin with nothing on it is quiet.
    pinMode(marker_input = marker_pin, INPUT_PULLUP);
    level = digitalRead(marker_pin);
    attachInterrupt(digitalPinToInterrupt(marker_pin), on_marker, CHANGE);
    if (sync_pin != NO_PIN) {
        pinMode(sync_pin, INPUT_PULLUP);
        attachInterrupt(digitalPinToInterrupt(sync_pin), on_sync, RISING);
    }
}

bool take_pulse(Pulse &pulse)
{
    if (!pulsed)
        return false;
    noInterrupts();
    pulse = {pulse_at, pulse_us, level_at_pulse};
    pulsed = false;
    interrupts();
    return true;
}

bool take_marker_rise(uint32_t &at)
{
    if (!rose)
        return false;
    noInterrupts();
    at = rose_at;
    rose = false;
    interrupts();
    return true;
}

bool marker_at(uint32_t at)
{
    noInterrupts();
    bool then = level != (changed_at - at <= ticks() - at);
    interrupts();
    return then;
}

}
