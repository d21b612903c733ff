"""Writing a file so that a failure or an interrupt leaves the old one whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError, quoted

FilePath = str | os.PathLike[str]
PICTURES = (".png", ".pdf", ".svg")
_RANDOM_BYTES = 8  # in the name of a draft, so that two writers in one folder do not choose the same


def as_path(path: object) -> Path:
    """A user's file name as a Path."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path) or not os.fspath(path):
        raise InputError(f"expected the name of a file, not {quoted(path)}")
    return Path(os.path.expanduser(path))


def check_writable(path: FilePath, suffixes: tuple[str, ...]) -> str:
    """The suffix of `path`. Call it before long work: it refuses an unknown suffix and a missing folder."""
    target = as_path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {quoted(str(path))}: end the name with {' or '.join(suffixes)}")
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write {quoted(str(path))}: its folder does not exist; create it first")
    return target.suffix.lower()


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A new file beside `path` that takes its place once it is complete and on the disk."""
    target = Path(os.path.realpath(as_path(path)))
    draft = target.parent / f".{os.urandom(_RANDOM_BYTES).hex()}.tmp"
    try:
        try:
            with open(draft, "xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.is_file():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {quoted(str(path))}: {error.strerror or error}; choose another path") from None


def write_text(path: FilePath, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as stream:
        stream.write(text.encode())
