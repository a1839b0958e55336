"""Continuous angles: whole turns are counted, so no rounding error builds up."""

import numpy as np

from quat_euler_node.core.quaternions import Triple


class Unwrapper:
    """Remove the full-turn jumps from the first and last of a series of three angles."""

    def __init__(self, revolution: float) -> None:
        """Start a series in the unit in which a full turn is `revolution`."""
        self._turn = revolution  # released pickles hold the names of these attributes
        # Through a pole both angles step by half a turn. Rounding must not pick the direction.
        self._jump = revolution * (0.5 + 1e-9)
        self.reset()

    def reset(self) -> None:
        """Start a new series."""
        self._last = [0.0, 0.0]
        self._turns = [0, 0]

    def position(self) -> tuple[float, float]:
        """Return the last values of the first and the last angle, with their revolutions."""
        return (
            self._last[0] + self._turns[0] * self._turn,
            self._last[1] + self._turns[1] * self._turn)

    def resume(self, position: tuple[float, float]) -> None:
        """Continue a series from its `position`."""
        for which, angle in enumerate(position):
            self._turns[which] = round(angle / self._turn)
            self._last[which] = angle - self._turns[which] * self._turn

    def one(self, angles: Triple) -> Triple:
        """Continue the series with one set of signed angles."""
        return self._next(0, angles[0]), angles[1], self._next(1, angles[2])

    def block(self, angles: np.ndarray) -> None:
        """Continue the series, in place, with (n, 3) signed angles. NaN rows are ignored."""
        valid = ~np.isnan(angles[:, 0])
        if not valid.any():
            return
        for which, column in enumerate((0, 2)):
            series = angles[valid, column]
            steps = np.diff(series, prepend=self._last[which])
            wraps = (steps < -self._jump).astype(int) - (steps > self._jump)
            turns: np.ndarray = self._turns[which] + np.cumsum(wraps)
            angles[valid, column] = series + turns * self._turn
            self._last[which], self._turns[which] = float(series[-1]), int(turns[-1])

    def _next(self, which: int, angle: float) -> float:
        step = angle - self._last[which]
        self._last[which] = angle
        self._turns[which] += (step < -self._jump) - (step > self._jump)
        return angle + self._turns[which] * self._turn
