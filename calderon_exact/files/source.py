"""Opening a user's file within the size limits, and decoding its text."""

import codecs
import stat
import struct
import zlib

from .. import limits
from ..errors import InputError, LimitError, quoted
from .atomic import FilePath, as_path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_size(size: float, what: str = "it unpacks to", limit: int | None = None) -> None:
    """Refuse data over the limit, before it is read."""
    limit = limits.FILE_BYTES if limit is None else limit
    if size > limit:
        raise LimitError(f"{what} more than the limit of {limit / 2**20:g} MB: save a smaller matrix")


def read_bytes(path: FilePath) -> bytes:
    """The contents of a regular file."""
    file = as_path(path)
    try:
        status = file.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"cannot read {quoted(str(path))}: it is not a regular file")
        check_size(status.st_size, f"{quoted(str(path))} holds")
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {quoted(str(path))}: {error.strerror}; check the path") from None


def decode(data: bytes) -> str:
    """Text in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else in Windows-1252.

    The guess of a code page cannot change a number: digits are the same in all of them.
    """
    check_size(len(data), "as text it holds", limits.TEXT_BYTES)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:200]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError("it is neither valid text nor a known binary format; save it again") from None
        text = data.decode("cp1252", errors="replace")
    if "\0" in text.rstrip("\0"):
        raise InputError("it is neither text nor a known binary format; save it as .npy, .mat or .csv")
    return text.replace("\ufeff", "").rstrip("\0\x1a")


def gunzip(data: bytes) -> bytes:
    """The contents of a gzip file, such as Octave's `save -zip` or a .mtx.gz."""
    check_size(struct.unpack("<I", data[-4:])[0])
    stream = zlib.decompressobj(wbits=31)
    contents = stream.decompress(data, limits.FILE_BYTES + 1)
    check_size(len(contents))
    if not stream.eof or stream.unused_data.strip(b"\0"):
        raise ValueError("the gzip stream is cut short, or followed by more data")
    return contents
