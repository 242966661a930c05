"""The one place that writes files: checked beforehand, and replaced atomically."""

import itertools
import os
import stat
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from wlp.errors import InputError, note
from wlp.formats.extensions import is_compressed
from wlp.formats.source import PathLike, as_path

GZIP_FRAME = 16 + zlib.MAX_WBITS


class Output:
    """A destination that is known to be writable and to be none of the `inputs`."""

    def __init__(self, path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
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
            if not exists or self.path.is_file():
                self._refuse_inputs(inputs)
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

    def _refuse_inputs(self, inputs: Iterable[PathLike | None]) -> None:
        for source in (as_path(source) for source in inputs if source is not None):
            if source.resolve() == self._target or (
                source.exists()
                and self.path.exists()
                and _same_file(source.stat(), self.path.stat())
            ):
                raise InputError(
                    f"{self.path}: writing it would overwrite {source}, which this command "
                    "also uses; choose another name"
                )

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


def _gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(wbits=GZIP_FRAME)
    yield from map(compressor.compress, chunks)
    yield compressor.flush()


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
