"""Progress bars on standard error."""

import os
import sys
from typing import Any


def progress_bar(total: float, shown: bool, **options: Any) -> Any:
    """A tqdm bar, loaded only when needed and drawn even on a terminal that gives no size."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # no second thread
    if shown and not all(os.get_terminal_size(sys.stderr.fileno())):
        options |= {"ncols": 79, "nrows": 24}
    return tqdm(total=total, disable=not shown, **options)
