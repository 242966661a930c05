"""Warehouse location with store incompatibilities, by tabu search.

`read_instance`, `from_tables` and `Instance` give a problem, and `solve` its `Result`.
"""

import lazy_loader

import wlpcore  # noqa: F401 (says what to do if the core is not built)

__getattr__, _, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "plots"]  # which needs an extra


def __dir__() -> list[str]:
    return __all__
