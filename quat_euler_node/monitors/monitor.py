"""What every monitor is given, and what it returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from quat_euler_node.messages.batch import Batch
from quat_euler_node.problems import Problem
from quat_euler_node.settings import Settings


@dataclass
class Context:
    """The time, and what is known of an input besides its samples."""

    now: float  # in seconds on the input's clock, which is that of the samples' arrivals
    publishers: int | None = None  # how many send this orientation, where that is known


class Monitor:
    """Sees the samples of one input, is given the time, and returns its problems."""

    def __init__(self, settings: Settings) -> None:
        """Start with nothing seen."""
        self.settings = settings

    def observe(self, batch: Batch) -> None:
        """Look at the next samples."""

    def restart(self) -> None:
        """Take note that the stamps jumped back, so that the next batch starts a new series."""

    def problems(self, context: Context) -> Iterable[Problem]:
        """Return the problems that hold now. This is called one to five times a second."""
        return ()

    def values(self) -> Mapping[str, object]:
        """Return the figures for /diagnostics, by their keys."""
        return {}
