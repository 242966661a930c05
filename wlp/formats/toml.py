"""Files of settings."""

import sys
from typing import Any

from wlp.errors import InputError
from wlp.formats.source import PathLike, as_path, reading

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


def read_toml(path: PathLike) -> dict[str, Any]:
    with reading(as_path(path)):
        content = as_path(path).read_bytes()
        is_utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))  # as PowerShell writes
        try:
            return dict(tomllib.loads(content.decode("utf-16" if is_utf16 else "utf-8-sig")))
        except UnicodeDecodeError:
            raise InputError("found other bytes, expected TOML in UTF-8") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"expected TOML, with lines such as `name = 4`: {error}") from None
