"""Download the third-party instances and solutions of sources.csv, and check their checksums."""

import argparse
import csv
import os
import sys
from pathlib import Path
from urllib.parse import quote

import pooch

from harness import EXTERNAL, ROOT

GITHUB = "https://raw.githubusercontent.com"
TIMEOUT_SECONDS = 30


def fetch(source: dict[str, str], mirror: str, folder: Path) -> None:
    """A file that is there already, with the right checksum, is left alone."""
    address = "/".join(quote(source[part]) for part in ("repository", "commit", "path"))
    target = folder / source["file"]
    pooch.retrieve(
        f"{mirror.rstrip('/')}/{address}",
        f"sha256:{source['sha256']}",
        target.name,
        target.parent,
        downloader=pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sources", type=Path, default=ROOT / "benchmarks" / "sources.csv")
    parser.add_argument(
        "--mirror",
        default=os.environ.get("WLP_DATA_MIRROR") or GITHUB,
        help="serves REPOSITORY/COMMIT/PATH (WLP_DATA_MIRROR, or else GitHub)",
    )
    arguments = parser.parse_args()
    sources = list(csv.DictReader(arguments.sources.read_text().splitlines()))
    pooch.get_logger().setLevel("WARNING")
    failures = 0
    for source in sources:
        try:
            fetch(source, arguments.mirror, EXTERNAL)
        except (OSError, ValueError) as error:  # the network or the disk; a wrong checksum
            failures += 1
            print(f"{source['file']}: {error}", file=sys.stderr)
    print(f"{len(sources) - failures} of {len(sources)} files are in {EXTERNAL}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
