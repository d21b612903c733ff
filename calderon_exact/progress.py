"""A hook through which long loops report their progress. The library itself prints nothing."""

from collections.abc import Callable, Collection, Iterator
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, int, int], None]  # called with a label, the steps done and the steps in all

listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def announce(label: str, done: int = 0, total: int = 1) -> None:
    """Tell the listener, if there is one, where the work stands."""
    if callback := listener.get():
        callback(label, done, total)


def track(items: Collection[Item], label: str) -> Iterator[Item]:
    """Iterate over `items`, announcing each step."""
    for done, item in enumerate(items):
        announce(label, done, len(items))
        yield item
