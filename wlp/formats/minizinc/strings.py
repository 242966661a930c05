"""MiniZinc's string literals."""

import json
import re

from wlp.errors import InputError, shorten

LONGEST = 10_000  # characters of a name, which must fit the lexer's window when escaped
SIMPLE = {"n": "\n", "t": "\t", '"': '"', "'": "'", "\\": "\\"}
# MiniZinc's own escapes for bytes; JSON's, which wlp 0.1.0 wrote; and any other.
ESCAPE = re.compile(
    r"((?:\\x[0-9a-fA-F]{1,2}|\\[0-7]{1,3})+)|((?:\\u[0-9a-fA-F]{4}|\\[rbf/])+)|\\(.)"
)


def unquoted(literal: str) -> str:
    return ESCAPE.sub(_unescaped, literal[1:-1])


def quoted(text: str) -> str:
    if len(text) > LONGEST:
        raise InputError(f"the name {shorten(text)} is longer than {LONGEST:,} characters")
    escapes = {character: f"\\{letter}" for letter, character in SIMPLE.items() if letter != "'"}
    body = re.sub(r'[\x00-\x1f"\\]', lambda m: escapes.get(m[0], f"\\x{ord(m[0]):02x}"), text)
    return f'"{body}"'


def _unescaped(match: re.Match[str]) -> str:
    if match[1]:
        codes = match[1].split("\\")[1:]
        content = bytes((int(c[1:], 16) if c[0] == "x" else int(c, 8)) % 256 for c in codes)
        try:
            return content.decode()
        except UnicodeError:
            return content.decode("latin-1")
    if match[2]:
        return str(json.loads(f'"{match[2]}"'))
    if match[3] not in SIMPLE:
        raise InputError(f"found {match[0]} in a name, expected one of \\n \\t \\\" \\' \\\\ \\xHH")
    return SIMPLE[match[3]]
