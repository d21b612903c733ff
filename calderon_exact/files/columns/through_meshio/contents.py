"""A mesh as named arrays, with the fields that cannot be judged and the reasons."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

TOO_LARGE = 3  # an exit status
REFUSED = 4  # another; the last line of the error output is then a whole message

REPEATED = "is the name of several fields: save each under its own name, or at its own time"


class Refusal(Exception):
    """Its text names the cause and the fix."""


class Contents:
    """The name of each array is its kind, the number of any block of cells, and its own name, with slashes."""

    def __init__(self, mesh: Any) -> None:
        """From a meshio.Mesh."""
        self.arrays: dict[str, Any] = {"points": mesh.points}
        for k, block in enumerate(mesh.cells):
            self._add(f"cells/{k}/{block.type}", block.data)
        for name, values in mesh.point_data.items():
            self.add_point_data(name, values)
        for name, blocks in mesh.cell_data.items():
            self.add_cell_data(name, enumerate(blocks))

    def _add(self, path: str, values: Any) -> None:
        if np.asarray(values).dtype.kind in "iufc":
            self.arrays[path] = values

    def add_point_data(self, name: str, values: Any) -> None:
        self._add(f"point_data/{name}", values)

    def add_cell_data(self, name: str, numbered_blocks: Iterable[tuple[int, Any]]) -> None:
        for k, values in numbered_blocks:
            self._add(f"cell_data/{k}/{name}", values)

    def add_fault(self, name: str, fault: str) -> None:
        """The field stays a candidate, and is refused if it is chosen. `fault` follows its name in the message."""
        self.arrays[f"fault/{name}"] = np.array(fault)

    def note_last_step(self, name: str, count: int, time: float) -> None:
        if count > 1:
            self.arrays[f"note/{name}"] = np.array(f"the last of its {count} time steps was taken, at t = {time:g}")

    def refuse_repeated(self, names: Iterable[str]) -> None:
        """meshio keeps only the last field of each name."""
        for name, count in Counter(names).items():
            if count > 1:
                self.add_fault(name, REPEATED)
