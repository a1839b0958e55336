"""A plot of three angles over time, from any number of samples in bounded memory."""

from pathlib import Path

from matplotlib.figure import Figure
import numpy as np

from quat_euler_node.cli.files import picture_format
from quat_euler_node.cli.readout import UNITS
from quat_euler_node.converter import Converter
from quat_euler_node.core.quaternions import Triple
from quat_euler_node.messages.layout import Stamp

# Samples are gathered this many at a time, and thinned to about this many groups. That is more
# than a plot has columns of pixels, so keeping each group's extremes changes nothing one can see.
_GROUPS = 4096

_COLOURS = 'tab:blue', 'tab:green', 'tab:red'  # outer, middle, inner: as in rviz

_INDEX, _TIME, _VALUE, _PIECE = range(4)


class Trace:
    """One angle over time, in pieces that end where no line should be drawn."""

    def __init__(self, revolution: float) -> None:
        """Start empty, for the unit in which a full turn is `revolution`."""
        self._jump = 0.45 * revolution  # a wrap is nearly a whole one, and a pole half of one
        self._points = np.empty((0, 4))

    def extend(self, times: np.ndarray, values: np.ndarray) -> None:
        """Add samples."""
        last = self._points[-1] if len(self._points) else (-1, times[0], values[0], 0)
        breaks = (
            (np.abs(np.diff(values, prepend=last[_VALUE])) > self._jump)
            | (np.diff(times, prepend=last[_TIME]) < 0))
        indexes = last[_INDEX] + 1 + np.arange(len(times))
        new = np.column_stack([indexes, times, values, last[_PIECE] + np.cumsum(breaks)])
        self._points = np.concatenate([self._points, new])
        if len(self._points) > 8 * _GROUPS:
            self._thin()

    def line(self) -> tuple[np.ndarray, np.ndarray]:
        """Return times and values, with a NaN between pieces."""
        starts = np.flatnonzero(np.diff(self._points[:, _PIECE])) + 1
        points = np.insert(self._points, starts, np.nan, axis=0)
        return points[:, _TIME], points[:, _VALUE]

    def _thin(self) -> None:
        """Keep the first, last, lowest and highest point of each group."""
        points = self._points
        width = 2 ** np.ceil(np.log2(points[-1, _INDEX] / _GROUPS))
        groups = points[:, _INDEX] // width
        firsts = np.flatnonzero(np.diff(groups, prepend=-1))
        ends = np.concatenate([firsts, firsts[1:] - 1, [len(points) - 1]])
        by_value = np.lexsort((points[:, _VALUE], groups))
        self._points = points[np.union1d(ends, by_value[ends])]


class Plot:
    """Three traces, one above the other."""

    def __init__(self, path: Path, converter: Converter) -> None:
        """Check that the name of the file to come asks for a known format."""
        self._format = picture_format(path)
        self._converter = converter
        self._traces = [Trace(converter.geometry.revolution) for _ in range(3)]
        self._rows: list[tuple[float, ...]] = []
        self._start: int | None = None

    def add(self, stamp: Stamp, angles: Triple) -> None:
        """Add one sample."""
        nanoseconds = stamp[0] * 1_000_000_000 + stamp[1]
        if self._start is None:
            self._start = nanoseconds
        self._rows.append(((nanoseconds - self._start) / 1e9, *angles))
        if len(self._rows) == _GROUPS:
            self._flush()

    def draw(self, title: str) -> Figure:
        """Return the picture of the samples so far."""
        self._flush()
        convention = self._converter.geometry.convention
        unit = UNITS[self._converter.settings.degrees]
        figure = Figure(figsize=(11, 7), dpi=110, layout='constrained')
        figure.suptitle(title, parse_math=False)
        panels = figure.subplots(3, sharex=True)
        for column, colour in zip(convention.columns, _COLOURS, strict=True):
            times, values = self._traces[column].line()
            gaps = np.isnan(np.pad(values, 1, constant_values=np.nan))
            alone = gaps[:-2] & gaps[2:]  # a piece of one sample has no line to show it
            panel = panels[column]
            panel.plot(times, values, color=colour, linewidth=1, marker='.', markevery=alone)
            panel.set_ylabel(f'{convention.names[column]} ({unit})\n{convention.meanings[column]}')
            panel.ticklabel_format(useOffset=False)
            panel.grid(alpha=0.3)
        panels[-1].set_xlabel(f'time (s) since {(self._start or 0) / 1e9:.3f}')
        return figure

    def save(self, path: Path, title: str) -> None:
        """Write the picture."""
        self.draw(title).savefig(path, format=self._format)

    def _flush(self) -> None:
        if self._rows:
            times, *columns = np.array(self._rows).T
            for trace, values in zip(self._traces, columns, strict=True):
                trace.extend(times, values)
            self._rows.clear()
