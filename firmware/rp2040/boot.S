/* The second stage, which the boot ROM runs. It makes the flash readable by the 03h command, which
 * every flash chip has, and copies the program into RAM, where no cache can upset its timing. */
    .syntax unified
    .thumb
    .section .boot, "ax"

    ldr r3, =0x18000000     /* the SSI */
    movs r0, #0
    str r0, [r3, #0x08]     /* SSIENR: off */
    str r0, [r3, #0x04]     /* CTRLR1: one word a read */
    movs r0, #4
    str r0, [r3, #0x14]     /* BAUDR */
    ldr r0, =31 << 16 | 3 << 8
    str r0, [r3, #0x00]     /* CTRLR0: 32-bit words, EEPROM read */
    ldr r0, =0x03 << 24 | 2 << 8 | 6 << 2
    movs r1, #0xF4
    str r0, [r3, r1]        /* SPI_CTRLR0: 03h, of 8 bits, and then a 24-bit address */
    movs r0, #1
    str r0, [r3, #0x08]

    ldr r0, =program_in_flash
    ldr r1, =program_start
    ldr r2, =program_end
1:  ldmia r0!, {r3}
    stmia r1!, {r3}
    cmp r1, r2
    blo 1b

    ldr r0, =stack_top
    mov sp, r0
    ldr r0, =start
    bx r0
    .ltorg
