/* An ATmega328P as an fsc backlight. Interrupts keep time; the main loop does everything else.
 *
 * Timer 1 counts from the start of each period. Between then and the flash, the main loop loads
 * the drivers. If it has not finished in time, that period stays dark.
 */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stddef.h>
#include <util/atomic.h>

#include "fsc.h"
#include "tlc5940.h"

#define MARKER _BV(PD4)
#define MHZ (F_CPU / 1000000UL)
#define TICK_NS (8000 / MHZ)
#define CLOCK_STEP_US 100
#define UART_CLOCK_HZ (F_CPU / 8)

/* For the longest packet to be dealt with, and then for the drivers to be loaded. */
#define LEAD_TICKS ((14000UL + 4500UL * CHIPS) / 8)
/* Past the last count: for the interrupts that start and end the flash, and for sync jitter. */
#define TAIL_TICKS 40
#define GAP_TICKS 80
#define SHORTEST_FLASH_TICKS 500
#define MAX_RATE_HZ (F_CPU / 8 / (LEAD_TICKS + SHORTEST_FLASH_TICKS + TAIL_TICKS + GAP_TICKS))
#define MIN_RATE_HZ (F_CPU / 8 / 65000 + 1)

#define MAX_PAYLOAD 48
/* The window fits in the receive buffer, so nothing is lost while the drivers are loaded. */
#define WINDOW 4
#define BANK_BYTES 448

typedef char the_clock_must_be_16_or_20_mhz[MHZ == 16 || MHZ == 20 ? 1 : -1];
typedef char this_clock_cannot_make_BAUD_RATE[FSC_MAKES_BAUD(UART_CLOCK_HZ, BAUD_RATE) ? 1 : -1];

typedef struct {
    uint32_t period_ns, flash_start_ns, flash_ns;
    uint16_t period_ticks, start_ticks, lit_ticks, counts;
} timing;

static void send_byte(uint8_t byte);

static uint8_t first_bank[BANK_BYTES], second_bank[BANK_BYTES];
static uint8_t packet[MAX_PAYLOAD + FSC_ENVELOPE_BYTES];
static const fsc_config config = {
    .features = FSC_SYNC_INPUT,
    .columns = ZONE_COLUMNS, .rows = ZONE_ROWS, .led_bits = LED_BITS,
    .window = WINDOW, .max_payload = MAX_PAYLOAD, .silence_ms = 1000,
    .bank_bytes = BANK_BYTES, .min_field_rate_hz = MIN_RATE_HZ, .max_field_rate_hz = MAX_RATE_HZ,
    .bytes_per_s = BAUD_RATE / 10, .name = DEVICE_NAME,
    .banks = {first_bank, second_bank}, .packet = packet, .send = send_byte,
    .capabilities = FSC_UNEQUAL, .fastest_baud = 500000,
    .lead_ns = (LEAD_TICKS + TAIL_TICKS + GAP_TICKS) * TICK_NS,
    .longest_flash_ns = MAX_COUNTS * GSCLK_NS,
};
static fsc_device device;
static timing flash;

static volatile uint8_t received[256], received_in, received_out;
static uint8_t unsent[128], unsent_in, unsent_out;
static volatile uint32_t clock_us, pulse_us;
static volatile uint16_t lit_ticks;
static volatile bool on_sync, period_started, marker, armed;

ISR(USART_RX_vect)
{
    uint8_t byte = UDR0;
    if ((uint8_t)(received_in + 1) != received_out)
        received[received_in++] = byte;
}

ISR(TIMER0_COMPA_vect)
{
    clock_us += CLOCK_STEP_US;
}

static void start_period(void)
{
    tlc_blank();
    armed = false;
    period_started = true;
}

ISR(TIMER1_COMPA_vect)
{
    if (!on_sync)
        start_period();
}

ISR(INT0_vect)
{
    if (on_sync) {
        TCNT1 = 0;
        marker = PIND & MARKER;
        pulse_us = clock_us;
        start_period();
    }
}

ISR(TIMER1_COMPB_vect)
{
    if (armed) {
        tlc_light();
        OCR1B = TCNT1 + lit_ticks;
        armed = false;
    } else {
        tlc_blank();
    }
}

static void transmit(void)
{
    if (unsent_out != unsent_in && UCSR0A & _BV(UDRE0))
        UDR0 = unsent[unsent_out++ % sizeof unsent];
}

/* A reply that does not fit is lost, and asked for again: waiting would cost flashes. */
static void send_byte(uint8_t byte)
{
    if ((uint8_t)(unsent_in - unsent_out) < sizeof unsent)
        unsent[unsent_in++ % sizeof unsent] = byte;
}

static uint32_t rounded(uint32_t value, uint16_t unit)
{
    return (value + unit / 2) / unit;
}

/* A flash is moved later, and then cut short, as far as the loading and the drivers need. */
static void take_timing(const fsc_header *header)
{
    if (flash.period_ns == header->period_ns && flash.flash_ns == header->flash_ns &&
        flash.flash_start_ns == header->flash_start_ns)
        return;
    flash.period_ns = header->period_ns;
    flash.flash_start_ns = header->flash_start_ns;
    flash.flash_ns = header->flash_ns;
    flash.period_ticks = rounded(header->period_ns, TICK_NS);

    uint16_t end = flash.period_ticks - TAIL_TICKS - GAP_TICKS;
    uint32_t room = (uint32_t)(end - LEAD_TICKS) * TICK_NS / GSCLK_NS;
    uint32_t counts = rounded(header->flash_ns, GSCLK_NS);
    if (counts > room)
        counts = room;
    flash.counts = counts > MAX_COUNTS ? MAX_COUNTS : counts;

    uint16_t length = rounded((uint32_t)flash.counts * GSCLK_NS, TICK_NS);
    uint16_t start = rounded(header->flash_start_ns, TICK_NS);
    if (start < LEAD_TICKS)
        start = LEAD_TICKS;
    flash.start_ticks = start > end - length ? end - length : start;
    flash.lit_ticks = length + TAIL_TICKS;
}

static void prepare_flash(void)
{
    const uint8_t *leds = fsc_leds(&device);
    if (!leds)
        return;
    take_timing(fsc_shown(&device));
    uint32_t extra_ns = fsc_extra_ns(&device);
    uint16_t extra = extra_ns ? rounded(extra_ns, TICK_NS) : 0;
    uint16_t period_ticks = flash.period_ticks + extra, start_ticks = flash.start_ticks + extra;
    ATOMIC_BLOCK(ATOMIC_FORCEON)
    {
        if (!on_sync && TCNT1 < period_ticks - GAP_TICKS)
            OCR1A = period_ticks - 1;
    }
    tlc_load(leds, flash.counts);
    ATOMIC_BLOCK(ATOMIC_FORCEON)
    {
        if (!period_started && TCNT1 + 8 < start_ticks) {
            lit_ticks = flash.lit_ticks;
            OCR1B = start_ticks;
            TIFR1 = _BV(OCF1B);
            armed = true;
        }
    }
}

/* Follow the bank's choice of clock, and go dark at once when told to. */
static void follow_bank(void)
{
    const fsc_header *header = fsc_shown(&device);
    bool wants_sync = header && header->clock == FSC_SYNC_CLOCK;
    if (header && wants_sync == on_sync)
        return;
    ATOMIC_BLOCK(ATOMIC_FORCEON)
    {
        tlc_blank();
        armed = false;
        if (wants_sync != on_sync) {
            on_sync = wants_sync;
            period_started = false;
            OCR1A = 0xFFFF;
        }
    }
}

static void start_hardware(void)
{
    tlc_init();
    UCSR0A = _BV(U2X0);
    UBRR0 = FSC_DIVISOR(UART_CLOCK_HZ, BAUD_RATE) - 1;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
    TCCR0A = _BV(WGM01);
    TCCR0B = _BV(CS01);
    OCR0A = CLOCK_STEP_US * MHZ / 8 - 1;
    TIMSK0 = _BV(OCIE0A);
    TCCR1A = 0;
    TCCR1B = _BV(WGM12) | _BV(CS11);
    OCR1A = 0xFFFF;
    TIMSK1 = _BV(OCIE1A) | _BV(OCIE1B);
    EICRA = _BV(ISC01) | _BV(ISC00);
    EIMSK = _BV(INT0);
    sei();
}

int main(void)
{
    fsc_init(&device, &config);
    start_hardware();
    for (;;) {
        bool started, marked;
        uint32_t now_us, started_us;
        ATOMIC_BLOCK(ATOMIC_FORCEON)
        {
            started = period_started;
            period_started = false;
            marked = marker;
            started_us = pulse_us;
            now_us = clock_us;
        }
        if (started) {
            if (on_sync)
                fsc_sync(&device, marked, started_us);
            else
                fsc_tick(&device);
            follow_bank();
            prepare_flash();
        } else if (received_out != received_in) {
            fsc_receive(&device, received[received_out++], now_us);
        }
        fsc_poll(&device, now_us);
        follow_bank();
        transmit();
    }
}
