#define _XOPEN_SOURCE 700
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#include "terminal.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>

int open_terminal(void)
{
    struct termios settings;
    int own = posix_openpt(O_RDWR | O_NOCTTY), hosts = -1;
    /* Holding the host's end open too lets hosts come and go. */
    if (own >= 0 && !grantpt(own) && !unlockpt(own))
        hosts = open(ptsname(own), O_RDWR | O_NOCTTY);
    if (hosts < 0 || tcgetattr(hosts, &settings)) {
        perror("Cannot open a pseudo-terminal");
        exit(3);
    }
    cfmakeraw(&settings);
    tcsetattr(hosts, TCSANOW, &settings);
    fcntl(own, F_SETFL, O_NONBLOCK);
    puts(ptsname(own));
    fflush(stdout);
    return own;
}
