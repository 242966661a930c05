"""Imports point one way: down the list of layers, and never round in a circle."""

import graphlib
import re

import pytest

from support import ROOT

LAYERS = {
    "wlp": [
        {"__init__", "__main__"},
        {"plots"},
        {"cli"},
        {"bench", "report", "mip"},
        {"studies"},
        {"solving", "checking", "generator"},
        {"solver", "formats"},
        {"model"},
        {"support"},
        {"errors", "version"},
    ],
    "wlp.solver": [
        {"standalone", "joint"},
        {"run"},
        {"causes"},
        {"compile"},
        {"kinds", "pricing"},
        {"search"},
        {"bound"},
        {"problem", "mechanisms"},
        {"__init__"},
    ],
    "wlp.solver.search": [
        {"searcher"},
        {"team"},
        {"coarse"},
        {"driver"},
        {"exchange"},
        {"flow", "whole", "bounding"},
        {"greedy"},
        {"worker", "tabu"},
        {"board"},
        {"params"},
        {"__init__"},
    ],
    "wlpcore": [
        {"relaxation", "assignment"},
        {"moves"},
        {"flow"},
        {"knapsack"},
        {"base", "scanner", "__init__"},
    ],
}
SOURCES = [
    path
    for package in ("wlp", "wlpcore")
    for path in (ROOT / package).rglob("*")
    if path.suffix in (".py", ".pyx", ".pxd")
]
IMPORT = re.compile(r"^\s*(?:from (\S+) c?import (\([^)]*\)|.*)|c?import (\S+))", re.MULTILINE)


def imports():
    """The project's modules that each imports or cimports, inside functions too."""
    found = {".".join(path.relative_to(ROOT).with_suffix("").parts): set() for path in SOURCES}
    for path in SOURCES:
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for home, names, whole in IMPORT.findall(path.read_text()):
            assert not home.startswith("."), f"{path} has a relative import"
            named = {home, whole, *(f"{home}.{name}" for name in re.findall(r"\w+", names))}
            found[module] |= named & found.keys() - {module}
    return found


IMPORTS = imports()


@pytest.mark.parametrize("package", LAYERS)
def test_imports_between_folders_point_down(package):
    depths = {part: depth for depth, layer in enumerate(LAYERS[package]) for part in layer}
    inside = [module for module in IMPORTS if module.startswith(f"{package}.")]
    parts = {module: module.removeprefix(f"{package}.").split(".")[0] for module in inside}
    assert set(parts.values()) == set(depths)
    pairs = {(parts[m], parts[other]) for m in inside for other in IMPORTS[m] if other in parts}
    assert len(pairs) > 4
    assert [(a, b) for a, b in pairs if a != b and depths[a] >= depths[b]] == []


def test_there_is_no_import_cycle():
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) == set(IMPORTS)


def needs(module):
    """All that it imports, directly or not."""
    found, pending = set(), [module]
    while pending:
        pending += (new := IMPORTS[pending.pop()] - found)
        found |= new
    return found


def test_what_solves_knows_no_instance():
    folders = tuple(f"wlp.solver.{name}." for name in ("search", "bound", "pricing", "problem"))
    entries = "wlp.mip.proof", "wlp.mip.export"
    inner = [m for m in IMPORTS if m.startswith((*folders, "wlp.mip.")) and m not in entries]
    assert len(inner) > 50 and "wlp.model.instance" in needs("wlp.solver.compile")
    assert [module for module in inner if "wlp.model.instance" in needs(module)] == []


def test_a_solve_needs_no_study():
    assert "wlp.solver.pricing.master" in (needed := needs("wlp.solving"))
    assert [module for module in needed if module.startswith("wlp.studies")] == []


def test_the_core_never_imports_the_driver():
    core = [
        other for module in IMPORTS if module.startswith("wlpcore") for other in IMPORTS[module]
    ]
    assert core and all(other.startswith("wlpcore.") for other in core)
