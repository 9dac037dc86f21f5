"""The entry point. Each process that fscview spawns imports it again, so it loads little."""

import gc
import os
import sys

from fscview.system.console import spell_out_the_unprintable


def main() -> None:
    # OpenBLAS's idle threads spin, and would take the presenter's core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    spell_out_the_unprintable()
    from fscview.cli.main import run

    status = run(sys.argv[1:])
    # Python would otherwise spend a fifth of a second collecting numba's objects as it leaves.
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    main()
