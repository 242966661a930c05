"""A Dask cluster on this machine."""

import contextlib
import json
import os
import signal
import subprocess
import sys

from support import ENVIRONMENT, wait_until

WORKER = "worker", "--nthreads", "1", "--no-nanny"


@contextlib.contextmanager
def dask(folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", str(folder / "address")]
    environment = ENVIRONMENT | {"TMPDIR": str(folder)}
    with subprocess.Popen(
        command, cwd=folder, env=environment, stderr=subprocess.DEVNULL, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def address_in(folder):
    path = folder / "address"
    wait_until(lambda: path.exists() and path.read_text().endswith("}"))
    return json.loads(path.read_text())["address"]
