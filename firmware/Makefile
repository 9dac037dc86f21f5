# make avr     an ATmega328P at 20 MHz      build/fsc-20mhz.hex
# make burn    the same, written to the chip with its fuses, by avrdude and PROGRAMMER
# make uno     an Arduino Uno or Nano       build/fsc-16mhz.hex
# make pico    an RP2040, from SKETCH      build/fsc-rp2040.uf2
# make host    the core on a pseudo-terminal
# make sim     boards for simavr
SETTINGS = avr/ocb-5.6.h
SKETCH = examples/PicoZones/PicoZones.ino
PROGRAMMER = usbasp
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
pico: $(BUILD)/fsc-rp2040.uf2
host: $(BUILD)/fsc-host
sim: $(BUILD)/fsc-sim $(BUILD)/fsc-arduino

# A new chip runs from its own oscillator, divided by 8, and so needs a slow programming clock.
# This low fuse chooses a full-swing crystal with the longest start-up, undivided.
burn: $(BUILD)/fsc-20mhz.hex
	avrdude -c $(PROGRAMMER) -p m328p -B 32 -U flash:w:$<:i -U lfuse:w:0xF7:m

# Always built afresh, because SETTINGS may name another file than last time.
$(BUILD)/fsc-%mhz.hex: FORCE | $(BUILD)
	avr-gcc -mmcu=atmega328p -DF_CPU=$*000000UL -DSETTINGS='"$(abspath $(SETTINGS))"' \
	    $(WARNINGS) $(LOW_ADDRESSES) -Os -ffunction-sections -Wl,--gc-sections -Icore \
	    $(CORE) avr/main.c avr/tlc5940.c -o $(@:.hex=.elf)
	avr-objcopy -O ihex -j .text -j .data $(@:.hex=.elf) $@
	avr-size $(@:.hex=.elf)

ARM = -mcpu=cortex-m0plus -mthumb -O2 -flto -ffreestanding -fno-tree-loop-distribute-patterns \
    -Wall -Wextra -Werror -Irp2040/include -Isrc

$(BUILD)/fsc-rp2040.uf2: FORCE | $(BUILD)
	arm-none-eabi-gcc $(ARM) -c src/core.c -o $(BUILD)/core-rp2040.o
	arm-none-eabi-g++ $(ARM) -fno-exceptions -fno-rtti -nostdlib -T rp2040/memory.ld \
	    -Wl,--entry=start,--gc-sections rp2040/boot.S $(wildcard rp2040/*.cpp src/*.cpp) \
	    $(BUILD)/core-rp2040.o -x c++ $(SKETCH) -x none -lgcc -o $(@:.uf2=.elf)
	arm-none-eabi-objcopy -O binary $(@:.uf2=.elf) $(@:.uf2=.bin)
	python3 rp2040/uf2.py $(@:.uf2=.bin) $@
	arm-none-eabi-size $(@:.uf2=.elf)

$(BUILD)/fsc-host: $(CORE) host/main.c host/terminal.c $(wildcard core/*.h) | $(BUILD)
	$(CC) $(WARNINGS) -pedantic -Wconversion $(CFLAGS) -Icore $(filter %.c,$^) -o $@

$(BUILD)/fsc-sim: sim/board.c
$(BUILD)/fsc-arduino: sim/arduino.c
$(BUILD)/fsc-sim $(BUILD)/fsc-arduino: sim/chip.c host/terminal.c | $(BUILD)
	$(CC) $(WARNINGS) -Wno-unused-parameter $(CFLAGS) -Ihost $^ -lsimavr -lelf -o $@

$(BUILD):
	mkdir -p $@

.PHONY: avr burn uno pico host sim FORCE
