"""The entry point of `python -m wlp` and `wlp`."""

import os
import sys

from wlp.cli.main import main
from wlp.support.processes import ONE_THREAD
from wlp.support.this_process import immediate_signals


def run() -> None:
    os.environ.update(ONE_THREAD)  # before `main`, which is the first to load NumPy
    with immediate_signals():
        sys.exit(main(sys.argv[1:]))


if __name__ == "__main__":
    run()
