/* The build has no C library. start.cpp defines these. */
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

void *memcpy(void *to, const void *from, size_t count);
void *memset(void *to, int value, size_t count);

#ifdef __cplusplus
}
#endif
