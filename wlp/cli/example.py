"""Write the examples of the manual: a toy, a competition-like instance, and a planner's tables."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from wlp.cli.options import add_overwrite
from wlp.errors import InputError
from wlp.formats.decode.source import as_path, reading
from wlp.formats.write.output import Output, make_folder
from wlp.support.wording import printable

EXAMPLES = "  wlp example data"
SOURCE = Path(__file__).parents[1] / "examples"  # which setup.py fills from data/
CONTENTS = {
    "toy.dzn": "the competition's toy: 4 warehouses and 10 stores",
    "small.dzn": "like the competition's: 20 warehouses and 50 stores",
    "medium.dzn": "like the competition's: 60 warehouses and 150 stores",
    "towns/": "one table of places, the plan in use, and scenarios",
    "bakery/": "sites with sizes, regions and plants",
    "fableland/": "stores that may not share a warehouse",
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="it is made if need be")
    add_overwrite(parser)


def run(arguments: Namespace) -> int:
    if not SOURCE.is_dir():
        raise InputError("this checkout has no examples yet; run make build")
    folder = as_path(arguments.folder)
    files = {
        folder / path.relative_to(SOURCE): path.read_bytes()
        for path in sorted(SOURCE.rglob("*"))
        if path.is_file()
    }
    due = {path: content for path, content in files.items() if not _holds(path, content)}
    if not arguments.overwrite and (taken := [path for path in due if path.exists()]):
        raise InputError(
            f"{taken[0]} differs from the example of that name; choose another folder, "
            "or give --overwrite"
        )
    for path, content in due.items():
        make_folder(path.parent)
        Output(path).write([content])
    for name, description in CONTENTS.items():
        print(printable(f"{folder}/{name:<11} {description}"))
    return 0


def _holds(path: Path, content: bytes) -> bool:
    with reading(path):
        is_as_long = path.is_file() and path.stat().st_size == len(content)
        return is_as_long and path.read_bytes() == content
