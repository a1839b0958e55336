"""A simulated drive as ROS messages: in a recording, or to be published."""

import numpy as np

from drives import EXACT
from quat_euler_node import Converter
from recordings import Recording

_UNKNOWN = np.zeros(9)


def stamp_of(time):
    return divmod(round(time * 1e9), 10**9)


def imu_rows(drive, settings=None, rate=20, gyro=1.0, **errors):
    """
    Return the times, quaternions, angular velocities and accelerations of a level IMU.

    Read with `settings`, its heading has `errors`. Its gyro reads `gyro` times the true rate.
    """
    times, yaw = drive.heading(rate, **({'noise': 0.02, 'wander': 0.3} | errors))
    converter = Converter('rpy', degrees=True, **settings or {})
    quaternions = converter.quaternion(np.column_stack([0 * yaw, 0 * yaw, yaw]))
    x, y, z, w = quaternions.T
    world_z = np.column_stack([2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)])
    up = world_z * (-1 if (settings or {}).get('axes') == 'ned' else 1)
    rates = np.interp(times, drive.times, np.radians(np.gradient(drive.yaw, drive.times)))
    return times, quaternions, gyro * rates[:, None] * up, 9.81 * up


class RecordedDrive(Recording):
    """The sensors of one drive. Each message is recorded at its true time."""

    def __init__(self, drive, kind='mcap'):
        super().__init__(kind)
        self.drive = drive

    def add_imu(self, topic='/imu', frame='imu_link', **options):
        for time, q, rates, force in zip(*imu_rows(self.drive, **options), strict=True):
            self._add(
                topic, time, 'sensor_msgs/msg/Imu', self.header(*stamp_of(time), frame),
                self.quaternion(q=q), _UNKNOWN, self.vector(*rates), _UNKNOWN,
                self.vector(*force), _UNKNOWN)
        return self

    def add_poses(self, topic='/pose', axes='enu', clock=0.0, frame='odom', **errors):
        """Add poses, which have no gyro. Their stamps are `clock` seconds ahead."""
        drive = self.drive
        times, yaw = drive.heading(10, **errors)
        converter = Converter(degrees=True, axes=axes)
        quaternions = converter.quaternion(np.column_stack([yaw, 0 * yaw, 0 * yaw]))
        for time, q, place in zip(
            times, quaternions, np.interp(times, drive.times, drive.positions), strict=True,
        ):
            point = {
                'enu': (place.real, place.imag, 0), 'ned': (place.imag, place.real, 0),
                'unity': (-place.imag, 0, place.real), 'y_up': (place.real, 0, -place.imag)}[axes]
            self.add_pose(topic, time, point, q, clock, frame)
        return self

    def add_pose(self, topic, time, point, q, clock=0.0, frame='odom'):
        pose = self.make(
            'geometry_msgs/msg/Pose', self.make('geometry_msgs/msg/Point', *point),
            self.quaternion(q=q))
        header = self.header(*stamp_of(time + clock), frame)
        self._add(topic, time, 'geometry_msgs/msg/PoseStamped', header, pose)

    def add_fixes(self, topic='/fix', status=0):
        for time, (latitude, longitude) in zip(*self.drive.fixes(**EXACT), strict=True):
            self._add(
                topic, time, 'sensor_msgs/msg/NavSatFix', self.header(*stamp_of(time), 'gps'),
                self.make('sensor_msgs/msg/NavSatStatus', status, 1), latitude, longitude, 100.0,
                _UNKNOWN, 0)
        return self

    def write(self, path):
        self._rows.sort(key=lambda row: row[2])
        return super().write(path)

    def _add(self, topic, time, name, *values):
        self.add(topic, self.make(name, *values), recorded=round(time * 1e9))
