"""Files of settings."""

import sys
from typing import Any

from wlp.errors import InputError
from wlp.formats.decode.source import PathLike, as_path, joined, read_chunks, reading

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


def read_toml(path: PathLike) -> dict[str, Any]:
    with reading(as_path(path)):
        text = joined(read_chunks(as_path(path), watched=False)).decode()
        try:
            return dict(tomllib.loads(text))
        except (ValueError, RecursionError) as error:
            raise InputError(f"expected TOML, with lines such as `name = 4`: {error}") from None
