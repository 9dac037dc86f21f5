// As each period starts, every block is loaded once it is dark, and its flash is left to the
// board's edges. Bytes from the host fill the time that is left.
#include "backlight.h"

namespace fsc {
namespace {

#ifdef __AVR__
// The window fits in this buffer and Serial's own, so nothing is lost while a block is loaded.
const uint16_t RECEIVE_BYTES = 128, MAX_PAYLOAD = 48;
const uint8_t WINDOW = 3;
// For the longest packet to be dealt with, and then for a period to be started.
const uint32_t BUSIEST_NS = 17000 / (F_CPU / 1000000) * 1000;
const uint32_t NOTICE = ticks_in(150000);
#else
const uint16_t RECEIVE_BYTES = 4096, MAX_PAYLOAD = 256;
const uint8_t WINDOW = 15;
const uint32_t BUSIEST_NS = 200000;
const uint32_t NOTICE = ticks_in(20000);
#endif

#if defined(FSC_BARE_RP2040)
const uint32_t FASTEST_BAUD = 3000000;
#elif defined(USBCON) || defined(ARDUINO_ARCH_RP2040) || defined(TEENSYDUINO)
// Native USB has no baud rate.
const uint32_t FASTEST_BAUD = 0;
#elif defined(__AVR__)
// Its UART can go faster, but it cannot check the bytes faster.
const uint32_t FASTEST_BAUD = 200000;
#else
const uint32_t FASTEST_BAUD = 500000;
#endif

const uint32_t SHORTEST_FLASH_NS = 250000;
const uint8_t BYTES_AT_A_TIME = 8;
// On native USB each read may run the whole USB task, and bytes that are not read only wait.
const bool IS_USB = !FASTEST_BAUD;
const uint8_t READS_AT_A_TIME = IS_USB ? BYTES_AT_A_TIME : 32;

Leds *leds;
fsc_config config;
fsc_device device;
uint8_t packet[MAX_PAYLOAD + FSC_ENVELOPE_BYTES];
uint8_t received[RECEIVE_BYTES];
uint16_t received_in, received_out;

// The bank that is being followed, with its timing in ticks.
const fsc_header *header;
uint8_t clock_kind;
uint32_t period, start, sample, flash_ns, offsets[MOST_BLOCKS];

uint32_t due_at, flash_at;
uint8_t next_block;

void send(uint8_t byte)
{
#ifdef __AVR__
    Serial.write(byte);
#else
    // Over USB, each write may be a packet of its own.
    static uint8_t reply[128], length;
    reply[length++] = byte;
    if (!byte) {
        Serial.write(reply, length);
        length = 0;
    }
#endif
}

void keep_up()
{
    serve_edges();
    for (uint8_t count = 0;
         count < READS_AT_A_TIME && (uint16_t)(received_in - received_out) < RECEIVE_BYTES; count++) {
        int byte = Serial.read();
        if (byte < 0)
            break;
        received[received_in++ % RECEIVE_BYTES] = byte;
    }
}

void while_loading()
{
    if (IS_USB)
        serve_edges();
    else
        keep_up();
}

// A host that has not asked for the lead may leave no room for it. Its flash is moved, and cut.
void take_timing()
{
    uint32_t start_ns = header->flash_start_ns;
    flash_ns = header->flash_ns;
    if (config.longest_flash_ns && flash_ns > config.longest_flash_ns)
        flash_ns = config.longest_flash_ns;
    if (header->blocks == 1 && start_ns < config.lead_ns) {
        start_ns = config.lead_ns;
        if (flash_ns > header->period_ns - start_ns)
            flash_ns = header->period_ns - start_ns;
    }
    period = ticks_in(header->period_ns);
    start = ticks_in(start_ns);
    sample = header->sample_ns ? ticks_in(header->sample_ns) : 0;
    uint32_t apart = header->block_ns ? ticks_in(header->block_ns) : 0;
    for (uint8_t block = 0; block < config.blocks; block++)
        offsets[block] = apart * (uint16_t)((2 * block + 1) * header->blocks / (2 * config.blocks));
}

void follow_bank()
{
    const fsc_header *shown = fsc_shown(&device);
    if (shown == header)
        return;
    if (!shown || !header || shown->clock != clock_kind) {
        drop_edges();
        leds->go_dark();
        next_block = config.blocks;
        due_at = ticks();
    }
    if ((header = shown)) {
        clock_kind = header->clock;
        take_timing();
    }
}

// The marker rises only now and then, so periods run on the board's clock and are pulled to it.
void follow_marker(uint32_t rose_at)
{
    int32_t error = rose_at + sample - due_at, half = period / 2;
    if (error > half || error < -half)
        error -= (error + (error < 0 ? -half : half)) / (int32_t)period * (int32_t)period;
    // Once it is lit, an edge that is far from its time is taken for stray light.
    if (fsc_step(&device) < 0 || (error < half / 2 && error > -half / 2))
        due_at += error;
}

bool start_period()
{
    Pulse pulse;
    uint32_t rose_at;
    if (clock_kind == FSC_MARKER_CLOCK && take_marker_rise(rose_at))
        follow_marker(rose_at);
    if (clock_kind == FSC_SYNC_CLOCK) {
        if (!take_pulse(pulse))
            return false;
        due_at = pulse.at;
        fsc_sync(&device, pulse.marker, pulse.us);
    } else if (ticks_until(due_at) > 0) {
        return false;
    } else if (clock_kind == FSC_MARKER_CLOCK) {
        fsc_mark(&device, marker_at(due_at));
    } else {
        fsc_tick(&device);
    }
    follow_bank();
    uint32_t extra_ns = fsc_extra_ns(&device), extra = extra_ns ? ticks_in(extra_ns) : 0;
    flash_at = due_at + extra + start;
    due_at += extra + period;
    next_block = 0;
    return true;
}

// A flash that is a little late is better than none.
void prepare_block(uint8_t block)
{
    const uint8_t *codes = fsc_leds(&device);
    uint32_t at = flash_at + offsets[block];
    if (!codes || ticks_until(at + period / 2) < 0)
        return;
    leds->load(block, codes, flash_ns, while_loading);
    leds->flash(block, ticks_until(at) < (int32_t)NOTICE ? ticks() + NOTICE : at);
    keep_edges();
}

void receive()
{
    uint32_t now_us = micros();
    for (uint8_t count = 0; count < BYTES_AT_A_TIME && received_out != received_in; count++) {
        uint8_t byte = received[received_out++ % RECEIVE_BYTES];
        fsc_receive(&device, byte, now_us);
        if (!byte)
            break;
    }
    follow_bank();
}

// What a block takes to load depends on the board, its core and its compiler, so it is timed.
void measure_lead()
{
    uint32_t began = 0;
    // The first load also works out the scale.
    for (uint8_t loads = 0; loads < 2; loads++) {
        began = ticks();
        leds->load(0, config.banks[0], SHORTEST_FLASH_NS, while_loading);
    }
    config.block_lead_ns = (ticks() - began + NOTICE / 2) * TICK_NS / 16 * 17;
    config.lead_ns = BUSIEST_NS + NOTICE * TICK_NS + config.blocks * config.block_lead_ns;
    config.max_field_rate_hz = 1000000000 / (config.lead_ns + SHORTEST_FLASH_NS);
}

}

void runner::begin(Leds &own, const char *name, uint32_t baud, uint8_t *banks, uint32_t bank_bytes,
                   uint8_t marker_pin, uint8_t sync_pin)
{
    leds = &own;
    leds->begin(config);
    config.name = name;
    config.window = WINDOW;
    config.max_payload = MAX_PAYLOAD;
    config.silence_ms = 1000;
    config.min_field_rate_hz = 1;
    config.bytes_per_s = (baud < FASTEST_BAUD ? baud : FASTEST_BAUD) / 10;
    config.fastest_baud = FASTEST_BAUD;
    config.bank_bytes = bank_bytes;
    config.banks[0] = banks;
    config.banks[1] = banks + bank_bytes;
    config.packet = packet;
    config.send = send;
    config.capabilities = FSC_UNEQUAL;
    start_clock();
    if (marker_pin != NO_PIN) {
        config.capabilities |= FSC_MARKER_LOCK | FSC_STREAMED;
        config.features = sync_pin == NO_PIN ? 0 : FSC_SYNC_INPUT;
        watch_video(marker_pin, sync_pin);
    }
    Serial.begin(baud);
    measure_lead();
    fsc_init(&device, &config);
}

void runner::run()
{
    if (serve_edges() && leds->needs_exact_edges())
        return;
    keep_up();
    if (header && next_block < config.blocks) {
        if (leds->is_busy(next_block))
            receive();
        else
            prepare_block(next_block++);
    } else if (!header || !start_period()) {
        fsc_poll(&device, micros());
        follow_bank();
        receive();
    }
}

}
