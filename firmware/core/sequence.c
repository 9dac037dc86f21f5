/* Two banks and the field order. `position` counts periods from the start of the cycle. */
#include "sequence.h"

#include <stddef.h>

/* Above 255 steps of 255 periods. */
#define UNKNOWN 0xFFFFu

static void swap(fsc_device *device)
{
    fsc_bank *old = device->shown;
    device->shown = device->idle;
    device->idle = old;
    device->running = true;
    device->pending = false;
    device->late_us = device->shown->header.period_ns / 2000 * 3;
}

static void swap_if_unlit(fsc_device *device)
{
    if (device->pending && device->position == UNKNOWN)
        swap(device);
}

static bool runs_on(const fsc_device *device, uint8_t clock)
{
    return device->running && device->shown->header.clock == clock;
}

static bool is_late(const fsc_device *device, uint32_t now_us)
{
    return now_us - device->synced_us > device->late_us;
}

static void correct(fsc_device *device, uint16_t position)
{
    device->slips += device->position != UNKNOWN;
    device->position = position;
}

static void enter(fsc_device *device, uint16_t position)
{
    const fsc_header *old = &device->shown->header, *next = &device->idle->header;
    device->position = position == (uint16_t)old->steps * old->hold ? 0 : position;
    if (device->pending && device->position % ((uint16_t)old->steps_per_frame * old->hold) == 0) {
        swap(device);
        if (next->clock != old->clock || next->steps != old->steps ||
            next->steps_per_frame != old->steps_per_frame || next->hold != old->hold)
            device->position = next->clock == FSC_OWN_CLOCK ? 0 : UNKNOWN;
    }
    device->flashes += device->position != UNKNOWN;
}

void fsc_commit(fsc_device *device)
{
    device->pending = true;
    swap_if_unlit(device);
}

void fsc_blank(fsc_device *device)
{
    device->running = device->pending = false;
    device->position = UNKNOWN;
}

void fsc_poll(fsc_device *device, uint32_t now_us)
{
    if (!device->running)
        return;
    if (now_us - device->heard_us > (uint32_t)device->config->silence_ms * 1000)
        fsc_blank(device);
    else if (runs_on(device, FSC_SYNC_CLOCK) && is_late(device, now_us))
        correct(device, UNKNOWN);
    swap_if_unlit(device);
}

void fsc_tick(fsc_device *device)
{
    if (runs_on(device, FSC_OWN_CLOCK))
        enter(device, device->position == UNKNOWN ? 0 : (uint16_t)(device->position + 1));
}

void fsc_sync(fsc_device *device, bool marker, uint32_t now_us)
{
    if (runs_on(device, FSC_SYNC_CLOCK)) {
        uint8_t hold = device->shown->header.hold;
        bool expected = device->position < hold;
        if (is_late(device, now_us) || (expected && !marker))
            correct(device, UNKNOWN);
        else if (marker && !expected)
            correct(device, device->marker ? (uint16_t)(hold - 1) : 0);
        if (device->position != UNKNOWN)
            enter(device, (uint16_t)(device->position + 1));
    }
    device->marker = marker;
    device->synced_us = now_us;
}

const fsc_header *fsc_shown(const fsc_device *device)
{
    return device->running ? &device->shown->header : NULL;
}

int fsc_step(const fsc_device *device)
{
    return device->position == UNKNOWN ? -1 : (int)(device->position / device->shown->header.hold);
}

const uint8_t *fsc_leds(const fsc_device *device)
{
    const fsc_bank *bank = device->shown;
    int step = fsc_step(device);
    if (step < 0)
        return NULL;
    return bank->data + bank->header.steps + bank->data[step] * bank->field_bytes;
}

const uint8_t *fsc_lc(const fsc_device *device)
{
    const uint8_t *leds = fsc_leds(device);
    return leds ? leds + device->shown->led_bytes : NULL;
}

uint16_t fsc_code(const uint8_t *codes, uint32_t index, uint8_t bits)
{
    /* Eight codes fill `bits` bytes, which keeps the count of bits small. */
    uint8_t first_bit = (uint8_t)((index % 8) * bits);
    uint8_t have = (uint8_t)(8 - first_bit % 8);
    const uint8_t *next = codes + index / 8 * bits + first_bit / 8;
    uint32_t window = *next++;
    for (; have < bits; have = (uint8_t)(have + 8))
        window = window << 8 | *next++;
    return (uint16_t)(window >> (have - bits)) & (uint16_t)(0xFFFFu >> (16 - bits));
}
