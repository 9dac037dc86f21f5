#include "board.h"

namespace fsc {
namespace {

struct Edge {
    uint32_t at;
    uint8_t pin;
    bool level;
#ifdef FSC_CLASSIC_AVR
    volatile uint8_t *port;
    uint8_t mask;
#endif
};

// The soonest is last.
Edge edges[2 * MOST_BLOCKS];
volatile uint8_t edge_count;

void insert(const Edge &edge)
{
    uint8_t place = edge_count;
    edge_count = place + 1;
    for (; place && (int32_t)(edges[place - 1].at - edge.at) <= 0; place--)
        edges[place] = edges[place - 1];
    edges[place] = edge;
}

}

void drop_edges()
{
    edge_count = 0;
}

bool has_edge(uint8_t pin)
{
    for (uint8_t i = edge_count; i--;)
        if (edges[i].pin == pin)
            return true;
    return false;
}

#ifdef FSC_CLASSIC_AVR

// The interrupt comes this early and then waits, so that other interrupts cannot move an edge.
static const int16_t EARLY = ticks_in(32000);
static volatile uint16_t overflows;

void start_clock()
{
    TCCR1A = 0;
    TCCR1B = _BV(CS11);
    TIMSK1 = _BV(TOIE1) | _BV(OCIE1A);
}

uint32_t ticks()
{
    uint8_t status = SREG;
    cli();
    uint16_t low = TCNT1;
    uint16_t high = overflows + (TIFR1 & _BV(TOV1) && low < 0x8000);
    SREG = status;
    return (uint32_t)high << 16 | low;
}

void add_edge(uint32_t at, uint8_t pin, bool level)
{
    Edge edge = {at, pin, level, portOutputRegister(digitalPinToPort(pin)), digitalPinToBitMask(pin)};
    cli();
    insert(edge);
    sei();
}

void keep_edges()
{
    cli();
    OCR1A = TCNT1 + 8;
    sei();
}

bool serve_edges()
{
    return false;
}

ISR(TIMER1_OVF_vect)
{
    overflows = overflows + 1;
}

ISR(TIMER1_COMPA_vect)
{
    uint8_t left = edge_count;
    for (const Edge *edge = edges + left; left;) {
        uint32_t now = ticks();
        if ((int32_t)(edge[-1].at - now) > EARLY + EARLY / 2) {
            OCR1A = edge[-1].at - EARLY;
            break;
        }
        do {
            edge--;
            volatile uint8_t *port = edge->port;
            uint8_t value = edge->level ? *port | edge->mask : *port & ~edge->mask;
            now = edge->at;
            while ((int16_t)(TCNT1 - (uint16_t)now) < 0) {
            }
            *port = value;
        } while (--left && edge[-1].at - now < (uint32_t)EARLY);
    }
    edge_count = left;
}

#else

static const int32_t NEAR = ticks_in(150000);

void start_clock()
{
}

uint32_t ticks()
{
    return micros();
}

void add_edge(uint32_t at, uint8_t pin, bool level)
{
    insert({at, pin, level});
}

void keep_edges()
{
}

bool serve_edges()
{
    for (; edge_count; edge_count = edge_count - 1) {
        const Edge &edge = edges[edge_count - 1];
        int32_t left = ticks_until(edge.at);
        if (left > 0)
            return left < NEAR;
        digitalWrite(edge.pin, edge.level ? HIGH : LOW);
    }
    return false;
}

#endif

}
