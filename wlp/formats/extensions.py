"""What a file's name says of its format."""

from pathlib import Path

from wlp.errors import note
from wlp.formats.decode.source import PathLike, as_path

COMPRESSED = ".gz"
# Extensions that programs take at their word. Others, such as .txt and .sol, promise nothing.
PROMISING = frozenset(
    """.7z .arrow .bz2 .csv .db .doc .docx .dzn .feather .geojson .gif .gpkg .h5 .htm .html .jpeg
    .jpg .json .jsonl .kml .kmz .lp .mat .md .mps .npy .npz .numbers .ods .odt .parquet .pdf .pickle
    .pkl .png .ppt .pptx .rar .rtf .shp .sqlite .svg .tar .tex .tgz .toml .tsv .xls .xlsb .xlsm
    .xlsx .xml .xz .yaml .yml .zip .zst""".split()  # noqa: SIM905
)


def is_compressed(path: Path) -> bool:
    return path.suffix.lower() == COMPRESSED


def extension(path: PathLike) -> str:
    """In lower case, and that of the content if the file is compressed."""
    path = as_path(path)
    return Path(path.stem if is_compressed(path) else path.name).suffix.lower()


def note_other_format(path: PathLike, written: str, remedy: str, *kept: str) -> None:
    """Say what is written, if the extension promises a format and is not among those `kept`."""
    if (promised := extension(path)) in PROMISING and promised not in kept:
        note(f"{path} is written as {written}, not as {promised[1:].upper()}; {remedy}")
