"""The entry point. Each process that fscview spawns imports it again, so it loads little."""

import gc
import os
import signal
import sys


def main() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    from fscview.system.console import spell_out_the_unprintable
    from fscview.system.environment import DEFAULTS

    for name, value in DEFAULTS.items():
        os.environ.setdefault(name, value)
    spell_out_the_unprintable()
    from fscview.cli.main import run
    from fscview.system import interrupts

    try:
        interrupts.end_on_interrupt()
        status = run(sys.argv[1:])
        interrupts.exit_on_interrupt()
    except KeyboardInterrupt:
        interrupts.leave()
    if interrupts.was_interrupted():
        interrupts.leave()
    # Python would otherwise spend a fifth of a second collecting numba's objects as it leaves.
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    main()
