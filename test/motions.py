"""Seeded IMUs: true motion, the flaws of a healthy sensor, and faults. It shares no maths."""

from dataclasses import dataclass, replace
import struct

import numpy as np

G = 9.81
KINDS = 'rest', 'floor', 'side', 'hand', 'drone', 'car'
MORE_KINDS = 'slope', 'boat', 'stop and go'
HARD_KINDS = 'shaken', 'slow', 'vigorous', 'racer'
_FINE = 200  # Hz, at which the truth is worked out
_RATES = {'shaken': [100, 200, 400], 'vigorous': [50, 100], 'racer': [50, 100]}


@dataclass
class Run:
    """One row for each sample."""

    times: np.ndarray
    q: np.ndarray
    gyro: np.ndarray
    force: np.ndarray

    def messages(self, stamps=None):
        """Yield serialized Imu messages, with other stamps in nanoseconds if they are given."""
        stamps = self.times * 1e9 if stamps is None else stamps
        pack = struct.Struct('<4siII4s4d72x3d72x3d72x').pack
        rows = np.column_stack([self.q, self.gyro, self.force]).tolist()
        for stamp, row in zip(stamps.astype(int).tolist(), rows, strict=True):
            yield pack(b'\0\1\0\0', *divmod(stamp, 10**9), 4, b'imu', *row)


def product(a, b):
    u, v, s, t = a[..., :3], b[..., :3], a[..., 3:], b[..., 3:]
    return np.concatenate(
        [s * v + t * u + np.cross(u, v), s * t - (u * v).sum(-1, keepdims=True)], -1)


def inverse(q):
    return q * [-1, -1, -1, 1]


def turned(q, v):
    return v + 2 * np.cross(q[..., :3], np.cross(q[..., :3], v) + q[..., 3:] * v)


def about(axis, angles):
    half = np.asarray(angles, float)[..., None] / 2
    return np.sin(half) * np.eye(4)[axis] + np.cos(half) * np.eye(4)[3]


def from_angles(roll, pitch, yaw):
    return product(about(2, yaw), product(about(1, pitch), about(0, roll)))


def to_angles(q):
    forward, up = turned(q, np.array([1.0, 0, 0])), turned(inverse(q), np.array([0, 0, 1.0]))
    pitch = np.arctan2(-up[..., 0], np.hypot(up[..., 1], up[..., 2]))
    return np.arctan2(up[..., 1], up[..., 2]), pitch, np.arctan2(forward[..., 1], forward[..., 0])


def simulate(kind, seed, seconds=20, rate=None):
    """Return a healthy IMU, with a seeded share of the flaws that healthy ones have."""
    rng = np.random.default_rng([seed, (KINDS + MORE_KINDS + HARD_KINDS).index(kind)])
    fine = np.arange(-1, seconds + 1, 1 / _FINE)
    q, force = _truth(kind, rng, fine, rests=seed % 2)
    gyro = 2 * product(inverse(q), np.gradient(q, fine, axis=0))[:, :3]
    rate = rate or rng.choice(_RATES.get(kind, [10, 20, 30, 50, 100]))
    times = np.arange(0, seconds, 1 / rate)

    def sample(values, lag=0.0):
        return np.column_stack([np.interp(times - lag, fine, column) for column in values.T])

    def noise(most, columns=3):
        return rng.normal(size=(len(times), columns)) * rng.uniform(0, most)

    def sometimes():
        return rng.random() < 0.25

    q = sample(q, lag=rng.uniform(0, 0.04)) + noise(0.0005, 4)
    if sometimes():  # a magnetometer pulls the heading straight
        q = product(about(2, (times > rng.uniform(0, seconds)) * rng.uniform(-0.3, 0.3)), q)
    q /= np.linalg.norm(q, axis=1, keepdims=True)
    if sometimes():
        q *= rng.choice([-1, 1], (len(q), 1))
    # A slow turn that cancels a bias, before any rest, gives the very samples of a drift.
    bias = 0.004 if kind == 'slow' and not seed % 2 else 0.04
    gyro = sample(gyro) * rng.uniform(0.95, 1.05) + noise(0.02) + rng.uniform(-bias, bias, 3)
    force = (sample(force) + noise(1.0) + rng.uniform(-0.3, 0.3, 3)) / (G if sometimes() else 1)
    if kind == 'shaken':  # by a motor, often at a rate that picking samples would turn into a bias
        hertz = rng.choice([rng.uniform(8, 0.45 * rate), 1 / 0.036, 25, rate / 3])
        phase, rates = 2 * np.pi * hertz * times[:, None], rng.uniform(-0.5, 0.5, 3)
        shaking, halves = np.cos(phase), np.sin(phase) * rates / (4 * np.pi * hertz)
        q, gyro = product(q, np.hstack([halves, 1 + 0 * phase])), gyro + shaking * rates
        force = force + shaking * rng.uniform(-0.5, 0.5, 3) * np.linalg.norm(force, axis=1).mean()
    if sometimes():  # stamped on arrival
        times = times + rng.uniform(0, min(0.02, 1.5 / rate), len(times))
    elif sometimes() and rate >= 50:  # stamped in batches
        times = times[np.arange(len(times)) // 3 * 3]
    return Run(times + 1000, q, gyro, force)


def odometry(seed, seconds=60, rate=10):
    """Return wheel odometry that stops and goes, whose twist is a mean over the last second."""
    rng = np.random.default_rng(seed)
    lengths = (rng.uniform(0.5, rng.uniform(1.5, 6), 2 * seconds) * rate).astype(int)
    spins = rng.uniform(-1, 1, len(lengths)) * (rng.random(len(lengths)) < 0.6)
    spin = spins.repeat(lengths)[:seconds * rate] * rng.uniform(0.2, 1.5)
    twist = np.convolve(spin, np.ones(rate) / rate)[:len(spin), None] * [0, 0, 1]
    q = about(2, np.cumsum(spin) / rate)
    return Run(1000 + np.arange(len(spin)) / rate, q, twist, twist * 0)


def _truth(kind, rng, t, rests):
    """Return the orientation, and the specific force in the sensor's axes."""
    def wave(size, low, high):
        hertz, phases = rng.uniform(low, high, (3, 1)), rng.uniform(0, 7, (3, 1))
        return size * np.sin(2 * np.pi * hertz * t + phases).sum(axis=0) / 2

    still, up = 0 * t, np.array([0, 0, G])
    yaw, push = still + rng.uniform(-3, 3), np.zeros((len(t), 3))
    roll, pitch = wave(0.003, 1, 3), wave(0.003, 1, 3)
    if kind in ('floor', 'side', 'slope'):
        spin = rng.choice([-1, 1]) * rng.uniform(0.4, 1.2) * np.tanh(wave(6, 0.03, 0.15))
        yaw += np.cumsum(spin) / _FINE
        push[:, 0], push[:, 1] = wave(1.5, 0.1, 0.5), spin * rng.uniform(0, 1.5)
    elif kind == 'slow':  # a tractor that rests at first, or a boat that never does
        spin = rng.uniform(0.03, 0.09) * np.tanh(wave(6, 0.005, 0.02))
        yaw += np.cumsum(spin * (t > (8 if rests else -1))) / _FINE
    elif kind == 'vigorous':
        roll, pitch = wave(1.2, 0.3, 1), wave(0.9, 0.3, 1)
        yaw += wave(1.5, 0.2, 0.8)
        push = np.column_stack([wave(rng.uniform(5, 15), 0.6, 1.5) for _ in 'xyz'])
    elif kind == 'racer':
        roll, pitch = wave(0.9, 0.15, 0.6), wave(0.7, 0.15, 0.6)
        yaw += wave(1.5, 0.05, 0.3)
    elif kind in ('stop and go', 'shaken'):
        spin = rng.choice([-1, 1]) * rng.uniform(0.4, 1.2) * np.clip(3 * np.sin(t / 2), 0, 1)
        yaw += np.cumsum(spin) / _FINE
        roll, pitch = roll * spin, pitch * spin
    elif kind == 'boat':
        roll, pitch = wave(0.3, 0.15, 0.4) + rng.uniform(-0.3, 0.3), wave(0.12, 0.2, 0.5)
        yaw += wave(1.0, 0.01, 0.05)
        push = np.column_stack([wave(size, 0.15, 0.5) for size in (0.7, 1.5, 2.5)])
    elif kind == 'car':
        spin = rng.choice([-1, 1]) * rng.uniform(0.25, 0.8)
        yaw += spin * t
        push[:, 1] = np.sign(spin) * rng.uniform(2, 9)
        roll += push[:, 1] / 100
    elif kind == 'hand':
        roll, pitch = wave(0.8, 0.1, 0.4), wave(0.7, 0.1, 0.4)
        yaw += wave(1.5, 0.05, 0.3)
        push = np.column_stack([wave(1.5, 0.3, 1.5) for _ in 'xyz'])
    elif kind == 'drone':
        roll, pitch = wave(0.5, 0.1, 0.7), wave(0.3, 0.1, 0.7) + rng.uniform(-0.6, 0.6)
        yaw += wave(1.5, 0.05, 0.2)
    if kind == 'slope':  # a sensor that is not mounted level
        lean, towards = np.radians(rng.uniform(3, 25)), rng.uniform(0, 7)
        roll, pitch = roll + lean * np.cos(towards), pitch + lean * np.sin(towards)
    q = from_angles(roll, pitch, yaw)
    force = turned(inverse(q), up) + push
    if kind == 'drone':  # it feels nothing but its thrust
        force = up * ((1 + wave(0.25, 0.1, 0.5)) / np.cos(roll) / np.cos(pitch))[:, None]
    if kind == 'vigorous':  # the hand stays within reach
        force = turned(inverse(q), up + push)
    if kind == 'racer':  # its thrust keeps its height only on average
        thrust, lift = 1 + wave(0.6, 0.3, 1), np.cos(roll) * np.cos(pitch)
        force = up * (thrust / _smoothed(thrust * lift, 3 * _FINE))[:, None]
    if kind == 'side':
        mount = about(*[(0, np.pi / 2), (0, np.pi), (1, -np.pi / 2)][rng.integers(3)])
        q, force = product(q, mount), turned(inverse(mount), force)
    return q, force


def _smoothed(values, width):
    return np.convolve(np.pad(values, width // 2, 'reflect'), np.ones(width) / width, 'valid')[1:]


def _holding(order):
    return lambda run: replace(run, q=run.q[:, ['xyzw'.index(part) for part in order]])


def _ned(run):
    q = product(np.array([0.5**0.5, 0.5**0.5, 0, 0]), product(run.q, about(0, np.pi)))
    return replace(run, q=q, gyro=run.gyro * [1, -1, -1], force=run.force * [1, -1, -1])


# Each fault: how to put it in, the kinds that should be found, and the settings that fix it.
RATES = {'rates_from': 'quaternion'}
FAULTS = {
    'w first': (_holding('wxyz'), {'misplaced'}, {'fields_hold': 'wxyz'}),
    'w third': (_holding('yzwx'), {'misplaced'}, {'fields_hold': 'yzwx'}),
    'x and z swapped': (_holding('zyxw'), {'misplaced'}, {'fields_hold': 'zyxw'}),
    'inverse': (lambda run: replace(run, q=inverse(run.q)), {'inverse'}, {'inverse': True}),
    'z down': (_ned, {'z_down'}, {'axes': 'ned'}),
    'w first, z down': (
        lambda run: _holding('wxyz')(_ned(run)), {'misplaced', 'z_down'},
        {'fields_hold': 'wxyz', 'axes': 'ned'}),
    'deg/s': (lambda run: replace(run, gyro=np.degrees(run.gyro)), {'rate_unit'}, RATES),
    'world rates': (lambda run: replace(run, gyro=turned(run.q, run.gyro)), {'rate_frame'}, RATES),
    'frozen': (lambda run: replace(run, q=run.q[:1].repeat(len(run.q), 0)), {'frozen'}, {}),
    'scale': (lambda run: replace(run, gyro=run.gyro * 4), {'unexplained'}, {}),
}


def _angles_times(*factors):
    def put_in(run):
        roll, pitch, yaw = to_angles(run.q)
        angles = roll, pitch, np.unwrap(yaw)
        return replace(run, q=from_angles(*map(np.multiply, angles, factors)))

    return put_in


def _sensors_rotated(rotation):
    return lambda run: replace(
        run, gyro=turned(rotation, run.gyro), force=turned(rotation, run.force))


def _roll_and_pitch_swapped(run):
    roll, pitch, yaw = to_angles(run.q)
    return replace(run, q=from_angles(pitch, roll, yaw))


def sliding(run, degrees_per_second):
    """Return a run whose heading drifts."""
    slide = np.radians(degrees_per_second) * (run.times - run.times[0])
    return replace(run, q=product(about(2, slide), run.q))


def without_gravity(run):
    unit = np.median(np.linalg.norm(run.force, axis=1)) > 3
    force = run.force * (1 if unit else G)
    return replace(run, force=force - turned(inverse(run.q), np.array([0, 0, G])))


# Faults for which no setting gives better angles.
UNFIXABLE = {
    'right-forward-up sensors': _sensors_rotated(about(2, -np.pi / 2)),
    'forward-right-down sensors': _sensors_rotated(about(0, np.pi)),
    'optical sensors': _sensors_rotated(np.array([0.5, -0.5, 0.5, 0.5])),
    'sensors at 50 degrees': _sensors_rotated(about(2, np.radians(50))),
    'gyro x and y swapped': lambda run: replace(run, gyro=run.gyro[:, [1, 0, 2]]),
    'gyro y negated': lambda run: replace(run, gyro=run.gyro * [1, -1, 1]),
    'gyro negated': lambda run: replace(run, gyro=-run.gyro),
    'gyro halved': lambda run: replace(run, gyro=run.gyro / 2),
    'acceleration x and y swapped': lambda run: replace(run, force=run.force[:, [1, 0, 2]]),
    'yaw negated': _angles_times(1, 1, -1),
    'pitch negated': _angles_times(1, -1, 1),
    'roll negated': _angles_times(-1, 1, 1),
    'pitch and yaw negated': _angles_times(1, -1, -1),
    'all angles negated': _angles_times(-1, -1, -1),
    'roll and pitch swapped': _roll_and_pitch_swapped,
    'degrees as radians': _angles_times(*[180 / np.pi] * 3),
    'drift': lambda run: sliding(run, 8),
    'tilt': lambda run: replace(run, q=product(about(0, np.radians(25)), run.q)),
    'late gyro': lambda run: replace(run, gyro=np.roll(run.gyro, len(run.gyro) // 10, axis=0)),
}
