"""How a long calculation reports on itself."""

from collections.abc import Callable

# Called with the work done and the total: first with 0, then after each chunk. Raise in it to cancel.
Progress = Callable[[int, int], None]


def unwatched(done: int, total: int) -> None:
    """Nobody is waiting for news."""
