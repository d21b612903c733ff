"""Opening a user's file within the size limits, and decoding its text."""

import codecs
import re
import stat
import struct
import zlib
from typing import NamedTuple

from .. import limits
from ..errors import InputError, LimitError, quoted
from .atomic import FilePath, as_path

DOUBLE_BYTES = 8
_MEGABYTE = 2**20
_BALL_BYTES = 200  # about those of one complex Arb number in an array, without its mantissas; see limits.number_cost

_BYTE_ORDER_MARKS = {  # the mark of UTF-32-LE starts with that of UTF-16-LE, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Without a mark, UTF-16 is known by its zero bytes. They are half of its Latin text, and none of UTF-8.
_SAMPLE_BYTES = 200
_UTF16_ZEROS = 1 / 4  # midway between the two
_END_PADDING = "\0\x1a"  # zeros, and the end-of-file character of DOS
_GZIP_FORMAT = 16 + zlib.MAX_WBITS  # zlib's code for a gzip header


class MeshFormat(NamedTuple):
    mark: re.Pattern[bytes]
    suffix: str
    reader: str  # meshio's module


_MESH_FORMATS = (
    MeshFormat(re.compile(rb"<VTKFile\b"), ".vtu", "vtu"),
    MeshFormat(re.compile(rb"\A# vtk DataFile"), ".vtk", "vtk"),
    MeshFormat(re.compile(rb"<Xdmf\b"), ".xdmf", "xdmf"),
    MeshFormat(re.compile(rb"\A\s*\$(?:MeshFormat|Comments)\b"), ".msh", "gmsh"),
)
_MESH_HEAD_BYTES = 2000  # in which a mark is looked for, after any declaration and comment


def mesh_format(data: bytes) -> MeshFormat | None:
    return next((each for each in _MESH_FORMATS if each.mark.search(data[:_MESH_HEAD_BYTES])), None)


def check_size(size: float, what: str = "it unpacks to", limit: int | None = None) -> None:
    """Refuse data over the limit, before it is read."""
    limit = limits.FILE_BYTES if limit is None else limit
    if size > limit:
        raise LimitError(f"{what} more than the limit of {limit / _MEGABYTE:g} MB: save a smaller array")


def check_ball_memory(count: int, bits: int, advice: str) -> None:
    """Refuse more complex Arb numbers of this many bits than the memory may hold."""
    limits.check_cost(count * (_BALL_BYTES + 2 * bits / 8), 0, advice)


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
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    head = data[:_SAMPLE_BYTES]
    if encoding is None and head.count(0) > _UTF16_ZEROS * len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError("it is neither valid text nor a known binary format; save it again") from None
        text = data.decode("cp1252", errors="replace")
    if "\0" in text.rstrip("\0"):
        raise InputError("it is neither text nor a known binary format; save it as .npy, .mat or .csv")
    return text.replace("\ufeff", "").rstrip(_END_PADDING)


def gunzip(data: bytes) -> bytes:
    """The contents of a gzip file, such as Octave's `save -zip` or a .mtx.gz."""
    check_size(struct.unpack("<I", data[-4:])[0])  # the last four bytes state the size, perhaps falsely
    stream = zlib.decompressobj(wbits=_GZIP_FORMAT)
    contents = stream.decompress(data, limits.FILE_BYTES + 1)
    check_size(len(contents))
    if not stream.eof or stream.unused_data.strip(b"\0"):
        raise ValueError("the gzip stream is cut short, or followed by more data")
    return contents
