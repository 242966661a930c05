"""The former homes of public classes, where programs and pickles still look for them."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

ALIASES = {
    f"wlp.{name}": f"wlp.model.{name}"
    for name in ("instance", "result", "rules", "solution", "validation")
} | {"wlp.sweeping": "wlp.studies.sweeping"}


class AliasFinder:
    """Imports an alias as the module that it stands for, and only once it is asked for."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in ALIASES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(ALIASES[module.__name__])


sys.meta_path.append(AliasFinder())
