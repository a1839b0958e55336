"""Whether the accelerometer feels gravity, and in which unit."""

from dataclasses import replace
import math

import numpy as np

from quat_euler_node.checks.vectors import length
from quat_euler_node.checks.windows import MIN_WINDOWS, Windows

STANDARD_GRAVITY = 9.81

# Gravity in each unit, with the share of windows that must be near it. Where gravity is removed,
# 1 m/s² looks like gravity in g, so that unit needs more.
MIN_SHARES = {STANDARD_GRAVITY: 0.5, 1.0: 0.8}

# A window feels gravity between these multiples of it: from a gentle descent to a 60 degree bank.
MIN_G, MAX_G = 0.7, 2.0

# Gravity alone is within a tenth of 1 g on any accelerometer. Shaking seldom stays that near.
MAX_STEADY_ERROR, MIN_STEADY_SHARE = 0.1, 0.7

# How far the acceleration may point from the vertical for some seconds, beyond what its size
# explains. This is a car that brakes hard.
MAX_TILT_ERROR = math.radians(35)


class GravityDetector:
    """Finds the accelerometer's unit from all the windows so far."""

    def __init__(self) -> None:
        """Start with no gravity."""
        self.unit: float | None = None  # what it reads for 1 g; None if it feels no gravity
        self._windows = 0
        self._near = dict.fromkeys(MIN_SHARES, 0)

    def observe(self, windows: Windows) -> None:
        """Look at the next windows."""
        sizes = length(windows.acceleration).tolist()
        self._windows += len(sizes)
        self.unit = None
        for unit, share in MIN_SHARES.items():
            self._near[unit] += sum(MIN_G < size / unit < MAX_G for size in sizes)
            if self._near[unit] >= max(share * self._windows, MIN_WINDOWS):
                self.unit = unit

    def in_g(self, windows: Windows) -> Windows:
        """Return the windows with their acceleration in g. It is zero if there is no gravity."""
        return replace(windows, acceleration=windows.acceleration / (self.unit or math.inf))


def feels_gravity(windows: Windows) -> np.ndarray:
    """Return which windows feel gravity. Their acceleration must be in g."""
    size = length(windows.acceleration)
    return (size > MIN_G) & (size < MAX_G)


def is_steady(windows: Windows) -> bool:
    """Return whether the acceleration, in g, mostly has the very size of gravity."""
    is_near = np.abs(length(windows.acceleration) - 1) < MAX_STEADY_ERROR
    return bool(is_near.mean() >= MIN_STEADY_SHARE)


def explained_tilt(size: np.ndarray) -> np.ndarray:
    """Return the angle from the vertical at which a level acceleration gives this size in g."""
    return np.arccos(1 / np.maximum(size, 1.0))
