"""The one place that writes files: what may be replaced, and replacing it atomically."""

import itertools
import os
import stat
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wlp.errors import InputError, note
from wlp.formats.decode.source import PathLike, as_path
from wlp.formats.extensions import is_compressed
from wlp.formats.write.existing import Content, content_of

GZIP_FRAME = 16 + zlib.MAX_WBITS


class Outputs:
    """The files that one command writes. It claims them all before its work begins.

    An input is never replaced. An instance, a table or a workbook is replaced only if it is wlp's
    own result of the kind being written, or if `overwrite` allows it.
    """

    def __init__(self, inputs: Iterable[PathLike], overwrite: bool) -> None:
        self._overwrite = overwrite
        self._in_use: dict[object, PathLike] = {}
        for path in inputs:
            self._in_use |= dict.fromkeys(_identities(path), path)

    def claim(self, path: PathLike, content: Content) -> "Output":
        output = Output(path)
        if output.path.is_file() or not output.is_stream:
            self.reserve(path, content, is_appended=output.is_stream)
        return output

    def reserve(self, path: PathLike, content: Content, is_appended: bool = False) -> None:
        """As `claim`, for a file whose folder need not exist yet."""
        identities = _identities(path)
        if clashes := [self._in_use[each] for each in identities if each in self._in_use]:
            raise InputError(
                f"{path}: writing it would overwrite {clashes[0]}, which this command also uses; "
                "choose another name"
            )
        self._in_use |= dict.fromkeys(identities, path)
        if self._overwrite or is_appended or not os.path.isfile(path):  # noqa: PTH113
            return
        found = content_of(as_path(path))
        if found is not None and (found is not content or found is Content.INSTANCE):
            raise InputError(
                f"{path} holds {found.value}, which writing {content.value} there would destroy; "
                "choose another name, or give --overwrite"
            )


class Output:
    """A destination that is known to be writable."""

    def __init__(self, path: PathLike) -> None:
        self.path = as_path(path)
        self.is_behind = False  # whether the latest `refresh` failed
        with self._writing():
            if self.path.is_dir() or names_a_folder(path):
                raise InputError(f"{path}: found a folder, expected a file to write")
            self._target = self.path.resolve()
            exists = self.path.exists()
            self._descriptor = self._standard_stream() if exists else None
            self.is_stream = exists and (
                self._descriptor is not None
                or not self.path.is_file()
                or self.path.absolute().parent.resolve().name == "fd"
            )
            if exists and self._descriptor is None and not os.access(self.path, os.W_OK):
                raise InputError(f"{self.path}: cannot be written: Permission denied")
            if not self.is_stream:
                with self._temporary():
                    pass

    @property
    def is_standard_output(self) -> bool:
        return self._descriptor == 1

    def write(self, chunks: Iterable[bytes]) -> None:
        """Write to a device or pipe, or replace a file all at once or not at all."""
        chunks = _gzipped(chunks) if is_compressed(self.path) else chunks
        with self._writing():
            if self.is_stream:
                sys.stdout.flush()
                target = self.path if self._descriptor is None else os.dup(self._descriptor)
                with open(target, "ab") as stream:  # noqa: PTH123
                    stream.writelines(chunks)
                return
            with self._temporary() as temporary:
                with temporary.open("wb") as file:
                    file.writelines(chunks)
                    file.flush()
                    os.fsync(file.fileno())
                if self._target.exists():
                    temporary.chmod(stat.S_IMODE(self._target.stat().st_mode))
                try:
                    temporary.replace(self._target)
                except PermissionError as error:
                    raise OSError(f"{error.strerror}; is it open in another program?") from None

    def refresh(self, chunks: Iterable[bytes]) -> None:
        """A write on the way. If it fails, the work goes on, and a later one makes up for it."""
        was_behind, self.is_behind = self.is_behind, False
        try:
            self.write(chunks)
        except InputError as error:
            self.is_behind = True
            if not was_behind:
                note(f"{error} (the work goes on, and the file is tried again later)")

    def write_last(self, content: Callable[[], Iterable[bytes]]) -> None:
        """Write a result that took work. If that fails, the error says where it is instead."""
        try:
            self.write(content())
        except InputError as error:
            if self.is_stream:
                raise
            ending = "".join(self.path.suffixes[-1 - is_compressed(self.path) :])
            stem = self.path.name.removesuffix(ending)
            paths = (self.path.with_name(f"{stem}-{n}{ending}") for n in itertools.count(2))
            try:
                spare = Output(next(path for path in paths if not os.path.lexists(path)))
                spare.write(content())
            except InputError:
                raise error from None
            raise InputError(f"{error} (the result is in {spare.path} instead)") from None

    def _standard_stream(self) -> int | None:
        """1 or 2 if the path leads to standard output or error, even redirected to a file."""
        status = self.path.stat()
        if _same_file(status, Path(os.devnull).stat()):
            return None
        for descriptor in (1, 2):
            try:
                if _same_file(status, os.fstat(descriptor)):
                    return descriptor
            except OSError:
                continue
        return None

    @contextmanager
    def _temporary(self) -> Iterator[Path]:
        temporary = self._target.with_name(f".wlp-{os.urandom(6).hex()}.tmp")
        temporary.touch(exist_ok=False)
        try:
            yield temporary
        finally:
            temporary.unlink(missing_ok=True)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"{self.path}: cannot be written: {reason}") from None


def write_all_last(files: Iterable[tuple[Output, Callable[[], Iterable[bytes]]]]) -> None:
    """`write_last` for each, so that one failure costs no other file."""
    failures = []
    for output, content in files:
        try:
            output.write_last(content)
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("; ".join(failures))


def _gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(wbits=GZIP_FRAME)
    yield from map(compressor.compress, chunks)
    yield compressor.flush()


def _identities(path: PathLike) -> list[object]:
    """What all names of one file share: its real path, and its number where the drive has such."""
    identities: list[object] = [os.path.normcase(os.path.realpath(as_path(path)))]
    with suppress(OSError):
        if (status := as_path(path).stat()).st_ino != 0:
            identities.append((status.st_dev, status.st_ino))
    return identities


def _same_file(first: os.stat_result, second: os.stat_result) -> bool:
    """Some drives give every file the number 0."""
    return first.st_ino != 0 and os.path.samestat(first, second)


def names_a_folder(path: PathLike) -> bool:
    """Whether it ends in a separator; Windows has two."""
    return os.fspath(path).endswith((os.sep, "/"))


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder: {error.strerror}") from None
