"""Programs, pickles and parameter files of format version 1 keep working."""

from pathlib import Path
import pickle

import numpy as np
import pytest

from quat_euler_node import Converter, SettingError, euler_from_quaternion, quaternion_from_euler

DEFAULTS = {
    'convention': 'hab', 'axes': 'auto', 'degrees': False, 'order': 'auto', 'wrap': 'auto',
    'pole_margin_deg': 0.0001, 'mount_rpy_deg': [0, 0, 0], 'heading_offset_deg': 0}


def test_the_functions_and_their_keywords():
    angles = euler_from_quaternion(q=(0, 0, 1, 1), **DEFAULTS)
    assert (angles.heading, angles.attitude, angles.bank) == pytest.approx((np.pi / 2, 0, 0))
    assert euler_from_quaternion((0, 0, 1, 1), 'rpy')._fields == ('roll', 'pitch', 'yaw')
    q = quaternion_from_euler(angles=angles, **DEFAULTS)
    assert q == pytest.approx((0, 0, 0.5**0.5, 0.5**0.5))
    with pytest.raises(SettingError):
        euler_from_quaternion(q, axes='none')
    assert issubclass(SettingError, ValueError)


def test_the_converter_and_its_methods():
    converter, level = Converter(**DEFAULTS), (0, 0, 0, 1)
    assert converter.names == ('heading', 'attitude', 'bank')
    assert converter(q=np.ones((5, 4))).shape == (5, 3)
    assert converter.quaternion(angles=(0, 0, 0)) == pytest.approx(level)
    assert converter.rates(q=level, angular_velocity=(1, 2, 3)) == pytest.approx((3, -2, 1))
    assert converter.stddev(q=level, covariance=np.diag([1, 4, 9])) == pytest.approx((3, 2, 1))
    assert converter.at_pole(q=level) is False
    converter.configure(degrees=True, wrap='continuous')
    assert [converter(q)[0] for q in ((0, 0, 1, 0), (0, 0, 1, -1))] == pytest.approx([180, 270])
    converter.reset()
    assert converter((0, 0, 1, -1))[0] == pytest.approx(-90)


def test_a_pickled_converter_carries_on_its_series():
    converter, last = pickle.loads(Path(__file__).with_name('version_1.pickle').read_bytes())
    assert (last.heading, last.attitude, last.bank) == pytest.approx((700, 10, 20))
    same = Converter(
        'aviation', axes='ned', order='wxyz', degrees=True, wrap='continuous',
        mount_rpy_deg=(180, 0, 0), heading_offset_deg=5)
    assert converter.settings == same.settings
    assert converter(same.quaternion((800, 10, 20))) == pytest.approx((800, 10, 20))
