"""The entry point of `python -m wlp` and `wlp`."""

import os
import sys

from wlp.cli.main import main
from wlp.cli.process import immediate_signals

THREAD_VARIABLES = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def run() -> None:
    # NumPy's BLAS starts a thread per core as it loads, which `main` is the first to do.
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    with immediate_signals():
        sys.exit(main(sys.argv[1:]))


if __name__ == "__main__":
    run()
