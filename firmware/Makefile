# make avr     an ATmega328P at 20 MHz      build/fsc-20mhz.hex
# make uno     an Arduino Uno or Nano       build/fsc-16mhz.hex
# make host    the core on a pseudo-terminal
# make sim     a board for simavr
SETTINGS = avr/ocb-5.6.h
BUILD = build
CFLAGS = -O2
WARNINGS = -std=c99 -Wall -Wextra -Werror

# avr-gcc 12 and 13 take every register, whose address is under 4096, for a null pointer's offset.
# Older compilers refuse the parameter that says otherwise.
LOW_ADDRESSES = $(shell avr-gcc --param=min-pagesize=0 -S -x c /dev/null -o - >/dev/null 2>&1 \
    && echo --param=min-pagesize=0)

CORE = core/framing.c core/protocol.c core/sequence.c

avr: $(BUILD)/fsc-20mhz.hex
uno: $(BUILD)/fsc-16mhz.hex
host: $(BUILD)/fsc-host
sim: $(BUILD)/fsc-sim

# Always built afresh, because SETTINGS may name another file than last time.
$(BUILD)/fsc-%mhz.hex: FORCE | $(BUILD)
	avr-gcc -mmcu=atmega328p -DF_CPU=$*000000UL -DSETTINGS='"$(abspath $(SETTINGS))"' \
	    $(WARNINGS) $(LOW_ADDRESSES) -Os -ffunction-sections -Wl,--gc-sections -Icore \
	    $(CORE) avr/main.c avr/tlc5940.c -o $(@:.hex=.elf)
	avr-objcopy -O ihex -j .text -j .data $(@:.hex=.elf) $@
	avr-size $(@:.hex=.elf)

$(BUILD)/fsc-host: $(CORE) host/main.c host/terminal.c $(wildcard core/*.h) | $(BUILD)
	$(CC) $(WARNINGS) -pedantic -Wconversion $(CFLAGS) -Icore $(filter %.c,$^) -o $@

$(BUILD)/fsc-sim: sim/board.c host/terminal.c | $(BUILD)
	$(CC) $(WARNINGS) -Wno-unused-parameter $(CFLAGS) -Ihost $^ -lsimavr -lelf -o $@

$(BUILD):
	mkdir -p $@

.PHONY: avr uno host sim FORCE
