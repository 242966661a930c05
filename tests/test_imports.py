"""Imports point one way: down the list of layers, and never round in a circle."""

import ast
import graphlib

from support import ROOT

LAYERS = [
    {"__init__", "__main__", "plots"},
    {"cli"},
    {"bench", "report", "mip"},
    {"solving", "generator"},
    {"search"},
    {"bound"},
    {"run"},
    {"formats"},
]  # below them all: the other top-level modules
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in (ROOT / "wlp").rglob("*.py")
}


def imported_by(path):
    """The modules of wlp that a file imports, inside functions too."""
    names = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return names & set(FILES)


IMPORTS = {module: imported_by(path) for module, path in FILES.items()}


def folder(module):
    return module.split(".")[1]


def depth(module):
    return next((i for i, layer in enumerate(LAYERS) if folder(module) in layer), len(LAYERS))


def test_every_folder_has_a_layer():
    assert {folder(module) for module in FILES if module.count(".") > 1} <= set().union(*LAYERS)


def test_imports_between_folders_point_down():
    upward = [
        (module, other)
        for module, others in IMPORTS.items()
        for other in others
        if folder(other) != folder(module) and depth(other) <= min(depth(module), len(LAYERS) - 1)
    ]
    assert upward == []


def test_there_is_no_import_cycle():
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) == set(FILES)


def test_the_core_never_imports_the_driver():
    sources = [path for path in (ROOT / "wlpcore").iterdir() if path.suffix[:3] in (".py", ".px")]
    lines = [line.split() for path in sources for line in path.read_text().splitlines()]
    imports = [words[1] for words in lines if words[:1] in (["from"], ["import"]) and words[1:]]
    assert imports and not [name for name in imports if name.split(".")[0] == "wlp"]
