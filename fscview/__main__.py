"""The entry point. Each process that fscview spawns imports it again, so it loads nothing."""

import os
import sys


def main() -> None:
    # OpenBLAS's idle threads spin, and would take the presenter's core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    from fscview.cli.main import run

    sys.exit(run(sys.argv[1:]))


if __name__ == "__main__":
    main()
