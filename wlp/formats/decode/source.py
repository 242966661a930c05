"""The one place that opens input. Libraries undo its compression, encoding and line ends."""

import codecs
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from pathlib import Path
from typing import IO, cast

from wlp.errors import InputError, located, shorten
from wlp.model import limits
from wlp.support.wording import option

PathLike = str | os.PathLike[str]
Watcher = Callable[[str, float], None]
_WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
CHUNK_BYTES = 2**20
GZIP_MARK, ZIP_MARKS = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
# Left free, a detector garbles short tables. These and one code page it tells apart for sure.
UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
USUAL_CODE_PAGE = "cp1252"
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
def reading(path: Path | str | None = None) -> Iterator[None]:
    """Turn whatever goes wrong while reading into an input error, which names the file if given."""
    with nullcontext() if path is None else located(path):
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


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    """A binary file, which may be gzipped."""
    with path.open("rb") as file:
        is_gzipped = file.peek(2).startswith(GZIP_MARK)
        yield cast(IO[bytes], gzip.GzipFile(fileobj=file)) if is_gzipped else file


def whole_content(path: Path) -> bytes:
    with opened(path) as stream:
        return b"".join(_pieces(stream, limits.MAX_TEXT_BYTES))


def read_chunks(path: Path, encoding: str | None = None, watched: bool = True) -> Iterator[bytes]:
    """The file's text in pieces, as UTF-8 with `\\n` line ends. `encoding` names a code page."""
    code_page = _checked_code_page(encoding)
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        check_bytes(size := os.fstat(file.fileno()).st_size)
        line_ends, lines = io.IncrementalNewlineDecoder(None, translate=True), 1
        try:
            for text in _decoded(_pieces(_decompressed(file, stack), None), code_page):
                if size and watched:
                    report_progress(path.name, file.tell() / size)
                yield (chunk := line_ends.decode(text).encode())
                lines += chunk.count(b"\n")
        except UnicodeDecodeError as error:
            lines += error.object.count(b"\n", 0, error.start)
            raise InputError(
                f"line {lines}: the text is neither UTF-8 nor {code_page}; name its code page with "
                f"{option('encoding')}"
            ) from None
        yield b"\n"


def _decoded(chunks: Iterator[bytes], code_page: str) -> Iterator[str]:
    """Plain ASCII, as the competition's files are, needs no detector."""
    decoder = None
    for chunk in chunks:
        if decoder is None and (b"\0" in chunk or not chunk.isascii()):
            import chardet

            candidates = *UNICODE, code_page
            found = chardet.detect(
                chunk, max_bytes=len(chunk), include_encodings=candidates, no_match_encoding=None
            )
            decoder = codecs.getincrementaldecoder(found["encoding"] or code_page)()
        yield (chunk.decode() if decoder is None else decoder.decode(chunk)).lstrip("\ufeff")
    if decoder is not None:
        yield decoder.decode(b"", final=True)


def _checked_code_page(encoding: str | None) -> str:
    if encoding is None:
        return USUAL_CODE_PAGE
    import chardet

    try:
        chardet.detect(b"", include_encodings=[*UNICODE, encoding], no_match_encoding=None)
    except (ValueError, TypeError, AttributeError):
        raise InputError(f"found encoding {shorten(encoding)}, expected one like cp1250") from None
    return encoding


def joined(chunks: Iterator[bytes]) -> bytes:
    """All of a text that has to be parsed in one piece."""
    return b"".join(_checked_text(chunks, limits.MAX_TEXT_BYTES))


def text_of(path: Path, encoding: str | None) -> Callable[[], Iterator[str]]:
    """A function that gives the file's text in pieces, each time anew."""
    if not path.is_file():  # a pipe can be read only once
        kept = joined(read_chunks(path, encoding)).decode()
        return lambda: iter([kept])
    return lambda: map(bytes.decode, _checked_text(read_chunks(path, encoding)))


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


def open_zip(source: IO[bytes]) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(source)
    except UNSUPPORTED as error:
        raise InputError(f"the zip file cannot be opened ({error})") from None


def _decompressed(file: io.BufferedReader, stack: ExitStack) -> IO[bytes]:
    if file.peek(2).startswith(GZIP_MARK):
        return cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=file)))
    if not file.peek(4).startswith(ZIP_MARKS):
        return file
    whole = file if file.seekable() else io.BytesIO(b"".join(_pieces(file, limits.MAX_TEXT_BYTES)))
    archive = stack.enter_context(open_zip(whole))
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
