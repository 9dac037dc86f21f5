MEMORY
{
    FLASH : ORIGIN = 0x10000000, LENGTH = 2M
    RAM : ORIGIN = 0x20000000, LENGTH = 260K
}
stack_top = 0x20042000;

SECTIONS
{
    /* uf2.py puts the checksum in its last four bytes. */
    .boot : { KEEP(*(.boot)) . = 256; } > FLASH
    .program : {
        program_start = .;
        KEEP(*(.vectors))
        *(.text*) *(.rodata*) *(.data*)
        . = ALIGN(4);
        constructors_start = .;
        KEEP(*(.init_array*))
        program_end = .;
    } > RAM AT > FLASH
    program_in_flash = LOADADDR(.program);
    .bss (NOLOAD) : { *(.bss*) *(COMMON) zeros_end = .; } > RAM
    /DISCARD/ : { *(.ARM.exidx*) *(.ARM.extab*) }
}
