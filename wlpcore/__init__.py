"""Compiled search kernels. Internal: the supported interface is the `wlp` package."""

from importlib.util import find_spec

if not (find_spec(f"{__name__}.scanner") and find_spec(f"{__name__}.flow.state")):
    raise ImportError("wlp's core is not compiled for this Python: run `make build`")
