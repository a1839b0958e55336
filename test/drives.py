"""Seeded drives of a car and of a slow robot, and what sensors with known errors say of them."""

from dataclasses import dataclass

import numpy as np

from quat_euler_node.checks.references.combine import compare
from quat_euler_node.checks.references.timelines import Heading, Reference, ReferenceKind, Timeline
from quat_euler_node.core.conventions import CONVENTIONS

START = 1_700_000_000.0  # the first stamp
EXACT = {'noise': 0, 'wander': 0}
_STEP = 0.05
_METRES_PER_DEGREE = 70_197.6, 111_248.3  # of longitude and of latitude, at 51 degrees north


@dataclass
class Drive:
    """The truth. Yaw is unwrapped and in degrees, and positions are east + 1j * north."""

    times: np.ndarray
    yaw: np.ndarray
    positions: np.ndarray
    random: np.random.Generator

    def heading(self, rate=20, scale=1, offset=0, lag=0, drift=0, noise=0.2, wander=0.5):
        """Return a sensor's times and heading. `offset` must be added to it to give the truth."""
        times = self._times(rate)
        truth = np.interp(times - lag, self.times, self.yaw)
        minutes = (times - times.mean()) / 60
        errors = self.random.normal(0, noise, len(times)) + self._wandering(times, wander, 20)
        turned = truth.mean() + scale * (truth - truth.mean())
        return times, turned - offset + drift * minutes + errors

    def track(self, rate=5, wander=1.0, noise=0.1):
        """Return a receiver's times, and its east and north in metres."""
        times = self._times(rate)
        columns = [
            np.interp(times, self.times, part) + self._wandering(times, wander, 20)
            + self.random.normal(0, noise, len(times))
            for part in (self.positions.real, self.positions.imag)]
        return times, np.column_stack(columns)

    def fixes(self, **errors):
        """Return a receiver's times, and its latitudes and longitudes."""
        times, metres = self.track(**errors)
        return times, (metres / _METRES_PER_DEGREE + [7, 51])[:, ::-1]

    def _times(self, rate):
        first = self.times[0] + self.random.uniform(0, 1 / rate)
        return np.arange(first, self.times[-1], 1 / rate)

    def _wandering(self, times, deviation, seconds):
        """Return a first-order Gauss-Markov process."""
        keep = np.exp(-(times[1] - times[0]) / seconds)
        kicks = self.random.normal(0, deviation, len(times))
        kicks[1:] *= np.sqrt(1 - keep**2)
        size = 2 * len(times)
        spectrum = np.fft.rfft(kicks, size) * np.fft.rfft(keep ** np.arange(len(times)), size)
        return np.fft.irfft(spectrum, size)[:len(times)]


def follow(legs, seed=0, yaw=0.0):
    """Drive legs of (seconds, metres per second, degrees per second), changing smoothly."""
    seconds, *commands = np.array(legs, float).T
    counts = np.round(seconds / _STEP).astype(int)
    second = np.ones(20) / 20
    speed, rate = (np.convolve(np.repeat(each, counts), second, 'same') for each in commands)
    yaws = yaw + (np.cumsum(rate) - rate / 2) * _STEP
    velocities = speed * np.exp(1j * np.radians(yaws))
    positions = (np.cumsum(velocities) - velocities / 2) * _STEP
    times = START + np.arange(len(yaws)) * _STEP
    return Drive(times, yaws, positions, np.random.default_rng([seed, 1]))


def car(seed, seconds=180):
    """Drive through a town: straights, bends, corners and stops."""
    random = np.random.default_rng(seed)
    legs = []
    while sum(leg[0] for leg in legs) < seconds:
        legs.append((random.uniform(5, 25), random.uniform(8, 20), random.normal(0, 1)))
        if random.random() < 0.3:
            legs.append((random.uniform(3, 20), 0, 0))
        legs.append((random.uniform(3, 7), 5, random.choice([-18, 18])))
    return follow(legs, seed, random.uniform(-180, 180))


def rover(seed, seconds=240):
    """Drive at 1 m/s, with turns on the spot and in arcs, stops, and some reversing."""
    random = np.random.default_rng(seed)
    legs = []
    while sum(leg[0] for leg in legs) < seconds:
        legs.append((random.uniform(10, 35), 1, random.normal(0, 0.5)))
        if random.random() < 0.3:
            legs.append((random.uniform(3, 30), 0, 0))
        if random.random() < 0.3:
            legs.append((random.uniform(3, 15), -1, 0))
        legs.append((random.uniform(1, 5), random.choice([0, 1]), random.choice([-30, 30])))
    return follow(legs, seed, random.uniform(-180, 180))


def slalom(seconds=60):
    """Drive at 2 m/s, with turns of both signs and no steady rate."""
    legs = [(4, 2, 0), (3, 2, 30), (5, 2, 0), (4, 2, -40), (2, 2, 0), (2, 2, 35)]
    return follow(legs * round(seconds / 20))


def corners(speed=10, yaw=0.0):
    """Drive four sides of ten seconds each, turning left, left and right."""
    side = 10, speed, 0
    legs = [side, (3, 0, 30), side, (3, 0, 20), side, (3, 0, -30), side]
    return follow(legs, yaw=yaw)


def codes(result):
    return [finding.code for finding in result.findings]


def timeline(times, values, stamps=None):
    """Return samples as they are kept. They arrive at `times`, which are also their stamps."""
    kept = Timeline(1 if values.ndim == 1 else values.shape[1])
    stamps = times if stamps is None else stamps
    for part in np.split(np.arange(len(times)), np.flatnonzero(np.diff(stamps) < -1) + 1):
        kept.restart()  # as the pipeline does when the stamps go back
        kept.add(stamps[part], times[part], values[part])
    return kept


def heading_of(samples, convention='hab', **options):
    return Heading('/imu', timeline(*samples), CONVENTIONS[convention], **options)


def against_heading(samples, other, **options):
    """Judge a heading by another. Each is its times and values, and may be followed by stamps."""
    reference = Reference('/odom', ReferenceKind.ORIENTATION, timeline(*other))
    return compare(heading_of(samples, **options), reference)


def against_fixes(samples, fixes, **options):
    reference = Reference('/fix', ReferenceKind.GNSS, timeline(*fixes))
    return compare(heading_of(samples, **options), reference)


def against_track(samples, track, **options):
    reference = Reference('/imu', ReferenceKind.OWN_TRACK, timeline(*track))
    return compare(heading_of(samples, **options), reference)
