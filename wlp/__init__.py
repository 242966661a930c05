"""Warehouse location with store incompatibilities, by tabu search.

`read_instance`, `from_tables` and `Instance` give a problem, and `solve` its `Result`.
"""

import importlib
from typing import TYPE_CHECKING

import wlpcore  # noqa: F401 (says what to do if the core is not built)
from wlp.errors import InputError, InputWarning, MissingExtraError
from wlp.version import __version__

if TYPE_CHECKING:
    from wlp import plots as plots
    from wlp.checking import validate
    from wlp.formats.plans.files import read_solution, write_solution
    from wlp.formats.plans.frames import solution_table, warehouse_table
    from wlp.formats.reading import from_tables, read_instance
    from wlp.formats.trace import Trace
    from wlp.formats.write.instances import write_instance
    from wlp.generator import generate_instance, generate_network
    from wlp.mip.export import export_model
    from wlp.mip.proof import ProofResult, prove
    from wlp.model.inbound import Inbound
    from wlp.model.instance import Instance
    from wlp.model.plants import Plants
    from wlp.model.result import Progress, Result
    from wlp.model.service import Service
    from wlp.model.solution import Solution
    from wlp.model.validation import Validation
    from wlp.report.explanations import write_explanation
    from wlp.report.page import write_report
    from wlp.report.sweeps import write_sweep
    from wlp.search.params import Params
    from wlp.solving import solve
    from wlp.studies.baselines import limit_new_sites
    from wlp.studies.sites.explaining import explain
    from wlp.studies.sites.explanation import Explanation, Reversal
    from wlp.studies.sweeping import SweepResult, sweep
    from wlp.support.doubts import Doubt

# Names load on first use, so that the command line can limit NumPy's threads before it starts.
_HOMES = {
    "formats.reading": ("read_instance", "from_tables"),
    "support.doubts": ("Doubt",),
    "formats.plans.files": ("read_solution", "write_solution"),
    "formats.write.instances": ("write_instance",),
    "formats.plans.frames": ("solution_table", "warehouse_table"),
    "checking": ("validate",),
    "studies.baselines": ("limit_new_sites",),
    "studies.sites.explaining": ("explain",),
    "studies.sites.explanation": ("Explanation", "Reversal"),
    "model.service": ("Service",),
    "report.explanations": ("write_explanation",),
    "formats.trace": ("Trace",),
    "model.inbound": ("Inbound",),
    "model.instance": ("Instance",),
    "model.plants": ("Plants",),
    "model.result": ("Progress", "Result"),
    "model.solution": ("Solution",),
    "search.params": ("Params",),
    "solving": ("solve",),
    "studies.sweeping": ("SweepResult", "sweep"),
    "report.sweeps": ("write_sweep",),
    "mip.export": ("export_model",),
    "generator": ("generate_instance", "generate_network"),
    "mip.proof": ("ProofResult", "prove"),
    "report.page": ("write_report",),
    "model.validation": ("Validation",),
}

__all__ = [
    "Doubt",
    "Explanation",
    "Inbound",
    "InputError",
    "InputWarning",
    "Instance",
    "MissingExtraError",
    "Params",
    "Plants",
    "Progress",
    "ProofResult",
    "Result",
    "Reversal",
    "Service",
    "Solution",
    "SweepResult",
    "Trace",
    "Validation",
    "__version__",
    "explain",
    "export_model",
    "from_tables",
    "generate_instance",
    "generate_network",
    "limit_new_sites",
    "prove",
    "read_instance",
    "read_solution",
    "solution_table",
    "solve",
    "sweep",
    "validate",
    "warehouse_table",
    "write_explanation",
    "write_instance",
    "write_report",
    "write_solution",
    "write_sweep",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"wlp.{home}"), name)
        if name == "plots":
            return importlib.import_module("wlp.plots")
        raise AttributeError(f"module 'wlp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
