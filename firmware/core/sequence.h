/* What the protocol asks of the field-order state machine. */
#ifndef FSC_SEQUENCE_H
#define FSC_SEQUENCE_H

#include "fsc.h"

/* In the order table of a streamed bank: this step's field has not come. */
#define FSC_NO_FIELD 0xFF

/* Show the idle bank from the next frame boundary, or at once if nothing is lit. */
void fsc_commit(fsc_device *device);

void fsc_blank(fsc_device *device);

uint32_t fsc_extra_of(const fsc_bank *bank, uint8_t step);

/* Whether the LEDs are dark because this step's field has not come. */
bool fsc_is_starved(const fsc_device *device);

#endif
