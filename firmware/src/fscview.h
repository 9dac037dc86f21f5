// A backlight that `fscview tether` drives. Start from one of the examples.
#pragma once

#include "backlight.h"
#include "rgb_led.h"
#include "tlc5940_blocks.h"
