"""Tokens and runs of numbers from a stream of text, with MiniZinc's comments left out."""

import math
import re
from collections.abc import Iterator

import numpy as np

from wlp.errors import InputError, shorten
from wlp.formats.decode.source import check_gap
from wlp.formats.text.numbers import Numbers
from wlp.support.arrays import Array
from wlpcore.scanner import Layout, Place, scan_numbers

LOOKAHEAD = 2**16  # bytes; no token is longer
BATCH = 2**16  # numbers per call of the scanner
# Besides ASCII white space: no-break spaces, stray byte-order marks and DOS's end of file.
SPACE = re.compile(rb"(?:[\s\x1a\xa0]+|\xc2\xa0|\xef\xbb\xbf){1,1000}")
NUMBER = rb"0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+|(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
TOKEN = re.compile(
    rb"\.\.|(?:%s)\w*|[A-Za-z_]\w*|'[^'\n]*'|\"(?:[^\"\\\n]|\\.)*\"|[\x80-\xff]+|." % NUMBER,
    re.DOTALL,
)
IS_NUMBER = re.compile(NUMBER)


class Lexer:
    """Reads a text of any length through a small window."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._text = b""
        self._position = 0
        self._lines_before = 0
        self._counted = 0  # the position up to which `_lines_before` has counted
        self._gap = 0
        self._values, self._breaks = np.empty(BATCH), np.empty(BATCH, np.int64)

    @property
    def line(self) -> int:
        self._lines_before += self._text.count(b"\n", self._counted, self._position)
        self._counted = self._position
        return self._lines_before + 1

    def window(self) -> bytes:
        """The next stretch of text, from the next token on."""
        self.peek()
        return self._text[self._position :]

    def rest(self) -> Iterator[bytes]:
        """The unread text, behind enough empty lines to keep the line numbers."""
        yield b"\n" * (self.line - 1) + self._text[self._position :]
        yield from self._chunks

    def peek(self) -> bytes:
        """The next token, or nothing at the end."""
        while True:
            self._fill()
            if space := SPACE.match(self._text, self._position):
                self._position = space.end()
            elif self._text.startswith(b"%", self._position):
                self.skip_past(b"\n")
            elif self._text.startswith(b"/*", self._position):
                line = self.line
                self._position += 2
                if not self.skip_past(b"*/"):
                    raise InputError(f"line {line}: found a comment that is never closed by */")
            else:
                token = TOKEN.match(self._text, self._position)
                return token.group() if token else b""

    def next(self) -> bytes:
        token = self.peek()
        self._position += len(token)
        self._gap = 0
        return token

    def accept(self, token: bytes) -> bool:
        return self.peek() == token and bool(self.next())

    def expect(self, token: bytes, expected: str | None = None) -> None:
        if not self.accept(token):
            raise self.unexpected(expected or repr(token.decode()))

    def expect_padding(self) -> None:
        """Pass over the zero bytes that some files end in."""
        found = self.unexpected("a number")
        if any(chunk.strip(b"\0\x1a \t\n") for chunk in self.rest()):
            raise found

    def unexpected(self, expected: str) -> InputError:
        token = self.peek()
        found = shorten(token.decode(errors="replace")) if token else "the end of the file"
        return InputError(f"line {self.line}: found {found}, expected {expected}")

    def at_number(self) -> bool:
        token = self.peek()
        return token in (b"-", b"+", b"infinity") or bool(IS_NUMBER.fullmatch(token))

    def number(self) -> float:
        sign = -1 if self.accept(b"-") else 1
        self.accept(b"+")
        if self.accept(b"infinity"):
            return sign * math.inf
        token = self.peek()
        if len(token) > 200 or not IS_NUMBER.fullmatch(token):
            raise self.unexpected("a number")
        value = float(int(token, 0)) if token[1:2] in (b"x", b"o", b"b") else float(token)
        if math.isinf(value):
            raise self.unexpected("a number within the limits")
        self.next()
        return sign * value + 0.0

    def plain_numbers(self, into: Numbers, layout: Layout, place: Place) -> tuple[Array, Place]:
        """Take one batch of plain numbers. Returns where rows ended, and the new place."""
        self._fill()
        self._position, count, break_count, place = scan_numbers(
            self._text, self._position, self._values, self._breaks, layout, place
        )
        self._gap *= not count
        ends = self._breaks[:break_count] + into.count
        into.extend(self._values[:count])
        return ends, Place(place)

    def listed_numbers(self, into: Numbers, layout: Layout = Layout.LIST) -> None:
        """Take numbers parted by commas, up to the first token that is neither."""
        place = Place.AT_START
        while True:
            ends, place = self.plain_numbers(into, layout, place)
            into.end_rows(ends)
            if place == Place.AFTER_VALUE and self.accept(b","):
                place = Place.AFTER_COMMA
            elif place != Place.AFTER_VALUE and self.at_number():
                into.extend(np.array([self.number()]))
                place = Place.AFTER_VALUE
            else:
                return

    def _fill(self) -> None:
        while len(self._text) - self._position < LOOKAHEAD:
            chunk = next(self._chunks, None)
            if chunk is None:
                return
            self._gap += len(chunk)
            check_gap(self._gap)
            self._lines_before = self.line - 1
            self._text = self._text[self._position :] + chunk
            self._position = self._counted = 0

    def skip_past(self, end: bytes) -> bool:
        while (found := self._text.find(end, self._position)) < 0:
            self._position = max(self._position, len(self._text) - len(end) + 1)
            self._fill()
            if len(self._text) - self._position < len(end):
                self._position = len(self._text)
                return False
        self._position = found + len(end)
        return True
