"""Compiled search kernels. Internal: the supported interface is the `wlp` package."""

from importlib.util import find_spec

MODULES = (
    "case",
    "conflicts",
    "greedy",
    "independent",
    "items",
    "knapsack",
    "lagrangian",
    "lanes",
    "moves",
    "network",
    "repair",
    "sampling",
    "scanner",
    "screening",
    "simplex",
    "state",
    "transport",
)

if not all(find_spec(f"{__name__}.{module}") for module in MODULES):
    raise ImportError("wlp's core is not compiled for this Python: run `make build`")
