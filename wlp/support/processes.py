"""How wlp's processes are started."""

import subprocess
import sys
from typing import Any

# The environment that keeps NumPy's BLAS from starting a thread per core as it loads.
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def deaf_to_ctrl_c() -> dict[str, Any]:
    """The arguments of `Popen` for a child that the terminal's Ctrl-C does not reach."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def python_command(code: str) -> list[str]:
    """The command that runs this code with the very modules of this process."""
    path = [str(entry) for entry in sys.path if isinstance(entry, str)]  # imports skip all others
    return [sys.executable, "-c", f"import sys; sys.path[:] = {path!r}; {code}"]
