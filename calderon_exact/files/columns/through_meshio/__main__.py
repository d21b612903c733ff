"""The arguments are the format, the path, the path of the .npz file, and the most bytes of memory."""

import contextlib
import sys

import numpy as np

from . import gmsh, vtk, xdmf
from .contents import REFUSED, TOO_LARGE, Refusal

if sys.platform != "win32":
    import resource

_READERS = {"gmsh": gmsh.read, "vtk": vtk.read_legacy, "vtu": vtk.read_xml, "xdmf": xdmf.read}


def main(kind: str, path: str, target: str, most_bytes: str) -> None:
    if sys.platform != "win32":
        with contextlib.suppress(ValueError, OSError):  # macOS has no such limit either
            resource.setrlimit(resource.RLIMIT_AS, (int(most_bytes), int(most_bytes)))
    try:
        np.savez(target, **_READERS[kind](path).arrays)
    except MemoryError:
        sys.exit(TOO_LARGE)
    except Refusal as refusal:
        print(refusal, file=sys.stderr)
        sys.exit(REFUSED)
    except Exception as error:
        sys.exit(f"{type(error).__name__}: {error}".removesuffix(": "))


if __name__ == "__main__":
    main(*sys.argv[1:])
