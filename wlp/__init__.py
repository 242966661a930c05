"""Warehouse location with store incompatibilities, by tabu search.

`read_instance`, `from_tables` and `Instance` give a problem, and `solve` its `Result`.
"""

import wlpcore  # noqa: F401 (first, since it says what to do if nothing is built)

# isort: split
import lazy_loader

__getattr__, _, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "plots"]  # which needs an extra


def __dir__() -> list[str]:
    return __all__
