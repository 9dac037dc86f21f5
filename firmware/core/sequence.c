/* Two banks and the field order. `position` counts periods from the start of the cycle. */
#include "sequence.h"

#include <stddef.h>

/* Above 255 steps of 255 periods. */
#define UNKNOWN 0xFFFFu

/* A marker that stands still for this many periods may be covered, and not just held up. */
#define MOST_STALLS 32
#define OPENING_MARKS 8

/* Each fault adds to a strain that drains in real time. Too much of it puts the LEDs out until
 * it has gone, so that faults which keep coming give darkness and not slow flashes. */
#define SLIP_US 100000UL
#define GAP_US 333000UL
#define MOST_STRAIN_US 1000000UL

static void swap(fsc_device *device)
{
    fsc_bank *old = device->shown;
    device->shown = device->idle;
    device->idle = old;
    device->running = true;
    device->pending = false;
    device->period_us = device->shown->header.period_ns / 1000;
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
    return now_us - device->synced_us > device->period_us + device->period_us / 2;
}

static uint16_t periods_in(const fsc_header *header, uint8_t steps)
{
    return (uint16_t)((uint16_t)steps * header->hold);
}

static uint8_t step_at(const fsc_device *device)
{
    uint8_t hold = device->shown->header.hold;
    /* A division takes an AVR 14 microseconds. */
    return (uint8_t)(hold == 1 ? device->position : device->position / hold);
}

static void strain(fsc_device *device, uint32_t by_us)
{
    device->strain_us += by_us;
    if (device->strain_us >= MOST_STRAIN_US) {
        device->strain_us = MOST_STRAIN_US;
        device->resting = true;
    }
}

static void correct(fsc_device *device, uint16_t position)
{
    if (device->position != UNKNOWN) {
        device->slips++;
        strain(device, SLIP_US);
    }
    device->position = position;
}

/* The second dark period in a row is where the eye begins to see a gap. */
static void go_dark(fsc_device *device)
{
    device->lit = false;
    if (device->gap < 2 && ++device->gap == 2)
        strain(device, GAP_US);
}

/* Decide whether the period that is starting is lit. */
static void settle(fsc_device *device)
{
    const fsc_header *header = &device->shown->header;
    device->strain_us -=
        device->strain_us < device->period_us ? device->strain_us : device->period_us;
    device->resting &= device->strain_us != 0;
    if (device->position == UNKNOWN ||
        device->stalls >= periods_in(header, header->steps_per_frame)) {
        go_dark(device);
    } else if (fsc_is_starved(device)) {
        strain(device, device->gap ? 0 : SLIP_US);
        go_dark(device);
    } else {
        device->gap = 0;
        device->lit = header->clock == FSC_OWN_CLOCK || !device->resting;
        device->flashes += device->lit;
    }
}

static void enter(fsc_device *device, uint16_t position)
{
    const fsc_header *old = &device->shown->header, *next = &device->idle->header;
    device->position = position == periods_in(old, old->steps) ? 0 : position;
    device->stalls = 0;
    /* Half a cycle away, a streamed field is either spent or too late to be of use. */
    if (old->uses & FSC_STREAMED)
        device->shown->data[(step_at(device) + old->steps / 2) % old->steps] = FSC_NO_FIELD;
    if (device->pending && device->position % periods_in(old, old->steps_per_frame) == 0) {
        swap(device);
        if (next->clock != old->clock || next->steps != old->steps ||
            next->steps_per_frame != old->steps_per_frame || next->hold != old->hold)
            device->position = next->clock == FSC_OWN_CLOCK ? 0 : UNKNOWN;
    }
}

void fsc_commit(fsc_device *device)
{
    device->pending = true;
    swap_if_unlit(device);
}

void fsc_blank(fsc_device *device)
{
    device->running = device->pending = device->lit = false;
    device->position = UNKNOWN;
    device->gap = 2;
    device->strain_us = device->history = device->delay_line = 0;
}

void fsc_poll(fsc_device *device, uint32_t now_us)
{
    if (!device->running)
        return;
    if (now_us - device->heard_us > (uint32_t)device->config->silence_ms * 1000) {
        fsc_blank(device);
    } else if (runs_on(device, FSC_SYNC_CLOCK) && is_late(device, now_us)) {
        correct(device, UNKNOWN);
        go_dark(device);
    }
    swap_if_unlit(device);
}

void fsc_tick(fsc_device *device)
{
    if (runs_on(device, FSC_OWN_CLOCK)) {
        enter(device, device->position == UNKNOWN ? 0 : (uint16_t)(device->position + 1));
        settle(device);
    }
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
        settle(device);
    }
    device->marker = marker;
    device->synced_us = now_us;
}

static bool mark_at(const fsc_bank *bank, uint16_t position)
{
    return (uint8_t)(bank->marks[position / 8] << position % 8) & 0x80;
}

/* Where the last 32 readings fit. A show's opening marks, after darkness, are enough. */
static uint16_t locate(const fsc_bank *bank, uint32_t history)
{
    uint16_t count = periods_in(&bank->header, bank->header.steps), position = 0;
    uint32_t window = 0;
    for (uint16_t read = 1; history && read < count + 32; read++) {
        window = window << 1 | mark_at(bank, position);
        if ((read == OPENING_MARKS || read >= 32) && window == history)
            return position;
        if (++position == count)
            position = 0;
    }
    return UNKNOWN;
}

void fsc_mark(fsc_device *device, bool marker)
{
    const fsc_bank *bank = device->shown;
    if (!runs_on(device, FSC_MARKER_CLOCK))
        return;
    device->delay_line = (uint8_t)(device->delay_line << 1 | marker);
    marker = device->delay_line >> bank->header.lag & 1;
    device->history = device->history << 1 | marker;
    if (device->position == UNKNOWN) {
        device->position = locate(bank, device->history);
        device->stalls = 0;
    } else {
        uint16_t next = (uint16_t)(device->position + 1);
        if (marker == mark_at(bank, next % periods_in(&bank->header, bank->header.steps)))
            enter(device, next);
        else if (marker != mark_at(bank, device->position) || device->stalls == MOST_STALLS)
            correct(device, UNKNOWN);
        else if (!device->stalls++)
            /* The screen has missed a refresh, and shows the same field again. */
            correct(device, device->position);
    }
    settle(device);
}

const fsc_header *fsc_shown(const fsc_device *device)
{
    return device->running ? &device->shown->header : NULL;
}

bool fsc_is_starved(const fsc_device *device)
{
    return device->position != UNKNOWN && device->shown->data[step_at(device)] == FSC_NO_FIELD;
}

int fsc_step(const fsc_device *device)
{
    return device->lit && !fsc_is_starved(device) ? step_at(device) : -1;
}

uint32_t fsc_extra_of(const fsc_bank *bank, uint8_t step)
{
    const uint8_t *at = bank->data + bank->header.steps + 4 * step;
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

uint32_t fsc_extra_ns(const fsc_device *device)
{
    bool is_unequal = device->lit && device->shown->header.uses & FSC_UNEQUAL;
    return is_unequal ? fsc_extra_of(device->shown, step_at(device)) : 0;
}

const uint8_t *fsc_leds(const fsc_device *device)
{
    const fsc_bank *bank = device->shown;
    int step = fsc_step(device);
    return step < 0 ? NULL : bank->fields + bank->data[step] * bank->field_bytes;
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
