"""The export that teams write for themselves, with rosbags and scipy: plain_export BAG CSV."""

from pathlib import Path
import sys

import numpy as np
from rosbags.highlevel import AnyReader
from scipy.spatial.transform import Rotation

times, quaternions = [], []
with AnyReader([Path(sys.argv[1])]) as reader:
    for connection, _, data in reader.messages():
        imu = reader.deserialize(data, connection.msgtype)
        stamp, q = imu.header.stamp, imu.orientation
        times.append(stamp.sec + stamp.nanosec / 1e9)
        quaternions.append((q.x, q.y, q.z, q.w))
angles = Rotation.from_quat(quaternions).as_euler('ZYX')
np.savetxt(sys.argv[2], np.column_stack([times, angles]), delimiter=',')
