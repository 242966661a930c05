"""Compiled search kernels. Internal: the supported interface is the `wlp` package."""
