"""The entry point of `python -m wlp` and `wlp`."""

import os
import signal
import sys

THREAD_VARIABLES = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def run() -> None:
    # NumPy's BLAS starts a thread per core as it loads, so this must come first.
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    from wlp.cli.main import main

    sys.exit(main(sys.argv[1:]))


if __name__ == "__main__":
    run()
