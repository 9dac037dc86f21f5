// The sync and marker pins. Interrupts note their edges, so a busy main loop loses nothing.
#pragma once

#include "board.h"

namespace fsc {

const uint8_t NO_PIN = 255;

struct Pulse {
    uint32_t at, us;
    bool marker;
};

void watch_video(uint8_t marker_pin, uint8_t sync_pin);

// Each is true once for each new edge.
bool take_pulse(Pulse &pulse);
bool take_marker_rise(uint32_t &at);

// The marker's level at a tick that is less than a refresh ago.
bool marker_at(uint32_t at);

}
