/* What the protocol asks of the field-order state machine. */
#ifndef FSC_SEQUENCE_H
#define FSC_SEQUENCE_H

#include "fsc.h"

/* Show the idle bank from the next frame boundary, or at once if nothing is lit. */
void fsc_commit(fsc_device *device);

void fsc_blank(fsc_device *device);

#endif
