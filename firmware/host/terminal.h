/* A pseudo-terminal for a program that plays the part of a device. */
#ifndef TERMINAL_H
#define TERMINAL_H

/* Prints the port that a host should open, as a line. Returns the device's end, which never
 * blocks. Exits on failure. */
int open_terminal(void);

#endif
