"""Whether following the advice makes the angles worse, measured against the healthy run."""

from judged import as_read, judged
import numpy as np

from motions import from_angles, inverse, to_angles, turned
from quat_euler_node import euler_from_quaternion

# Degrees by which an error may grow: the noise of the simulation, and a good IMU's accuracy.
TOLERANCE = 3.0

# With attitude and bank further off than this, the heading means nothing.
MAX_USABLE_TILT_ERROR = 30.0


def errors(healthy, faulty, settings):
    """Return the mean errors, in degrees, of attitude and bank together and of the heading."""
    angles = euler_from_quaternion(
        as_read(faulty, **settings), 'rpy', axes=settings.get('axes', 'enu'))
    found, up = from_angles(*angles.T), np.array([0, 0, 1.0])
    found_up, true_up = turned(inverse(found), up), turned(inverse(healthy.q), up)
    if true_up[:, 2].mean() < 0.5:
        # A sensor on its side or its back, on a level robot. Its user takes the mount that the
        # hint gives, so the robot reads level if up stays on any one axis.
        mean = found_up.mean(axis=0)
        true_up = np.sign(mean) * (np.abs(mean) == np.abs(mean).max())
    cosine = (found_up * true_up).sum(axis=1)
    # No check can see north, so the heading may have any zero.
    heading = np.exp(1j * (angles[:, 2] - to_angles(healthy.q)[2]))
    heading_error = np.abs(np.angle(heading / heading.mean()))
    return np.degrees([np.arccos(np.clip(cosine, -1, 1)).mean(), heading_error.mean()])


def does_harm(healthy, faulty, result, **config):
    """Return whether the advice ends in `consistent` with worse angles."""
    if result.settings.keys() <= {'rates_from'}:
        return False
    before, after = errors(healthy, faulty, {}), errors(healthy, faulty, result.settings)
    is_tilt_worse, is_heading_worse = after > before + TOLERANCE
    if not (is_tilt_worse or (is_heading_worse and before[0] < MAX_USABLE_TILT_ERROR)):
        return False
    return judged(faulty, **config, **result.settings).result == 'consistent'
