"""The one place that opens input: it undoes compression, encodings and line ends."""

import codecs
import gzip
import io
import itertools
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, cast

from wlp.errors import InputError, located, note, shorten
from wlp.model import limits
from wlp.support.wording import option

PathLike = str | os.PathLike[str]
Watcher = Callable[[str, float], None]
_WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
CHUNK_BYTES = 2**20
MAX_NESTING = 2
GZIP_MARK = b"\x1f\x8b"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
OTHER_WORKBOOKS = {  # by a part that their archives have
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary .xlsb workbook",
    "Index/Document.iwa": "a file of Numbers",
}
SAVE_AS = "save it as a plain .xlsx workbook, or its sheets as CSV"
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What the standard library raises on damaged or unsupported archives.
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile)
UNSUPPORTED = (NotImplementedError, RuntimeError, ValueError, OverflowError)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or not isinstance(os.fspath(path), str):
        raise InputError(f"found {shorten(path)}, expected a path")
    try:
        usable = bool(os.fspath(path)) and b"\0" not in os.fsencode(path)
    except UnicodeError:
        usable = False
    if not usable:
        raise InputError(f"found {shorten(path)}, expected a path")
    return Path(path)


@contextmanager
def reading(path: Path | str) -> Iterator[None]:
    """Turn whatever goes wrong while reading into an input error that names the file."""
    with located(path):
        try:
            yield
        except DAMAGE as error:
            raise InputError(f"the compressed file is damaged ({error})") from None
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Have the reading inside tell which file it is at, and what share of it is done."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


def report_progress(name: str, share: float) -> None:
    if watcher := _WATCHER.get():
        watcher(name, share)


def is_workbook(path: Path) -> bool:
    """Whether it is an .xlsx workbook. Other kinds of spreadsheet are refused."""
    if not path.is_file():
        return False
    with opened(path) as stream:
        start = stream.read(len(OLD_OFFICE_MARK))
        if start == OLD_OFFICE_MARK:
            raise InputError(f"found an old .xls workbook, or one with a password; {SAVE_AS}")
        if not start.startswith(b"PK") or not zipfile.is_zipfile(stream):
            return False
        with _open_zip(stream) as archive:
            parts = archive.namelist()
    for part in OTHER_WORKBOOKS.keys() & parts:
        raise InputError(f"found {OTHER_WORKBOOKS[part]}; {SAVE_AS}")
    return "xl/workbook.xml" in parts


def unzipped(path: Path) -> bytes:
    """A whole binary file, which may be gzipped."""
    with opened(path) as stream:
        return b"".join(_pieces(stream, limits.MAX_TEXT_BYTES))


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    with path.open("rb") as file:
        gzipped = file.peek(2).startswith(GZIP_MARK)
        yield cast(IO[bytes], gzip.GzipFile(fileobj=file)) if gzipped else file


def read_chunks(path: Path, limit: int | None = None, watched: bool = True) -> Iterator[bytes]:
    """The file's text in pieces, with `\\n` line ends, in UTF-8 or its own 8-bit code page."""
    with ExitStack() as stack:
        stream: IO[bytes] = stack.enter_context(path.open("rb"))
        file, size = stream, os.fstat(stream.fileno()).st_size
        check_bytes(size, limit)
        for _ in range(MAX_NESTING):
            stream = _decompressed(stream, stack)
        carried = b""
        for chunk in _transcoded(_pieces(stream, limit)):
            if size and watched:
                report_progress(path.name, file.tell() / size)
            chunk = carried + chunk
            carried = b""
            if b"\r" in chunk:
                body = chunk.rstrip(b"\r")
                if len(chunk) - len(body) <= 2:
                    chunk, carried = body, chunk[len(body) :]
                chunk = chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
            yield chunk.replace(b"\r", b"\n")
        yield b"\n"


def joined(chunks: Iterator[bytes]) -> bytes:
    """All of a text that has to be parsed in one piece."""
    return b"".join(_checked_text(chunks, limits.MAX_TEXT_BYTES))


def text_of(path: Path, encoding: str | None, place: object) -> Callable[[], Iterator[str]]:
    """A function that gives the file's text in pieces, each time anew. See `decode`."""
    # A pipe can be read only once.
    kept = None if path.is_file() else [joined(read_chunks(path))]

    def chunks(watched: bool = True) -> Iterator[bytes]:
        return iter(kept) if kept else _checked_text(read_chunks(path, watched=watched))

    codec = _codec(lambda: chunks(False), encoding, place)
    return lambda: codecs.iterdecode(chunks(), codec)


def decode(text: bytes, encoding: str | None, place: object) -> str:
    """Text as UTF-8, or else in the given code page, or else in Windows-1252 with a note."""
    with suppress(UnicodeDecodeError):
        return text.decode()
    return text.decode(_codec(lambda: iter([text]), encoding, place))


def _codec(chunks: Callable[[], Iterator[bytes]], encoding: str | None, place: object) -> str:
    if _faulty_line(chunks(), "utf-8") is None:
        return "utf-8"
    if encoding is None:
        note(
            f"{place} is not UTF-8 and was read as Windows-1252; {option('encoding')} names another"
        )
    try:
        b"a".decode(encoding or "cp1252", "ignore")
        line = _faulty_line(chunks(), encoding or "cp1252")
    except (LookupError, ValueError):
        raise InputError(f"found encoding {shorten(encoding)}, expected one like cp1250") from None
    if line is not None:
        raise InputError(
            f"line {line}: the text is neither UTF-8 nor {encoding or 'Windows-1252'}; "
            f"name its code page with {option('encoding')}"
        )
    return encoding or "cp1252"


def _faulty_line(chunks: Iterator[bytes], codec: str) -> int | None:
    decoder, line, chunk = codecs.getincrementaldecoder(codec)(), 1, b""
    try:
        for chunk in chunks:
            decoder.decode(chunk)
            line += chunk.count(b"\n")
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        return line + chunk.count(b"\n", 0, getattr(error, "start", 0))
    return None


def _checked_text(chunks: Iterator[bytes], limit: int | None = None) -> Iterator[bytes]:
    size = blank = 0
    for chunk in chunks:
        size += len(chunk)
        blank = blank + len(chunk) if chunk.isspace() else 0
        check_bytes(size, limit)
        check_gap(blank)
        if b"\0" in chunk:
            raise InputError("found binary data, expected text")
        yield chunk


def check_bytes(size: int, limit: int | None = None) -> None:
    limit = limit or limits.MAX_FILE_BYTES
    if size > limit:
        raise InputError(f"the content is larger than the limit of {limit:,} bytes")


def check_gap(size: int) -> None:
    if size > limits.MAX_GAP_BYTES:
        raise InputError(f"found no data in {limits.MAX_GAP_BYTES:,} bytes, which is the limit")


def _open_zip(source: IO[bytes]) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(source)
    except UNSUPPORTED as error:
        raise InputError(f"the zip file cannot be opened ({error})") from None


def _decompressed(stream: IO[bytes], stack: ExitStack) -> IO[bytes]:
    magic = cast(io.BufferedReader, stream).peek(4)[:4]
    if magic.startswith(GZIP_MARK):
        return cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=stream)))
    if magic not in (b"PK\x03\x04", b"PK\x05\x06"):
        return stream
    if not (isinstance(stream, io.BufferedReader) and stream.seekable()):
        stream = io.BytesIO(b"".join(_pieces(stream, limits.MAX_TEXT_BYTES)))
    archive = stack.enter_context(_open_zip(stream))
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith(("/", ".DS_Store"))
        and not member.filename.startswith("__MACOSX/")
    ]
    if len(members) != 1:
        raise InputError(f"found a zip file of {len(members)} files, expected one; unpack it")
    check_bytes(members[0].file_size)
    try:
        return stack.enter_context(archive.open(members[0]))
    except UNSUPPORTED as error:
        raise InputError(f"the zip file cannot be opened ({error})") from None


def _pieces(stream: IO[bytes], limit: int | None) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(CHUNK_BYTES):
        size += len(chunk)
        check_bytes(size, limit)
        yield chunk


def _transcoded(chunks: Iterator[bytes]) -> Iterator[bytes]:
    first = next(chunks, b"")
    encoding = next((name for mark, name in MARKS.items() if first.startswith(mark)), None)
    if encoding is None:
        # Without a mark, UTF-16 shows in the zero bytes of its ASCII characters.
        even, odd = first[0:64:2].count(0), first[1:64:2].count(0)
        if max(even, odd) > 1 + 4 * min(even, odd):
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding is None:
        while first.startswith(codecs.BOM_UTF8):
            first = first.removeprefix(codecs.BOM_UTF8)
        yield first
        yield from chunks
    else:
        for text in codecs.iterdecode(itertools.chain([first], chunks), encoding, "replace"):
            yield text.encode()
