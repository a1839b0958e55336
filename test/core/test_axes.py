"""Every kind of axes, against the matrices that define it."""

from itertools import permutations, product

import numpy as np
import pytest
from transforms3d.euler import euler2mat
from transforms3d.quaternions import axangle2quat, qmult, quat2mat

from quat_euler_node import Converter, SettingError
from rotations import angle_error, random_quaternions, rotation_error

NAMED = {'nwu': 'nwu/flu', 'unity': 'sue/ruf', 'unreal': 'esu/fru', 'ned/flu': 'ned/flu'}


def matrix(letters):
    return np.hstack([np.eye(3), -np.eye(3)] * 2)[
        :, [('enuwsd' if set(letters) & {*'ew'} else 'flubrd').index(one) for one in letters]]


def frames(*pairs):
    return [''.join(order) for picks in product(*pairs) for order in permutations(picks)]


def test_every_world_and_body_of_one_handedness_and_no_other():
    (q,) = random_quaternions(1)
    for world, body in product(frames('ew', 'ns', 'ud'), frames('fb', 'lr', 'ud')):
        expected = matrix(world) @ quat2mat(np.roll(q, 1)) @ matrix(body).T
        if np.linalg.det(expected) < 0:
            with pytest.raises(SettingError, match='one handedness'):
                Converter(axes=f'{world}/{body}')
        else:
            angles = Converter('rpy', axes=f'{world}/{body}')(q)
            assert euler2mat(*angles) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize('name', NAMED)
@pytest.mark.parametrize('inverse', [False, True])
def test_a_name_is_its_letters_there_and_back(name, inverse):
    q, convert = random_quaternions(50), Converter(axes=name, inverse=inverse)
    plain = Converter(axes=NAMED[name])(q * [1, 1, 1, -1 if inverse else 1])
    assert angle_error(convert(q), plain) < 1e-12
    assert rotation_error(convert.quaternion(convert(q)), q).max() < 1e-12


@pytest.mark.parametrize('name', NAMED)
@pytest.mark.parametrize('inverse', [False, True])
def test_rates_follow_a_turn_about_the_sources_own_axes(name, inverse):
    (q,), velocity, step = random_quaternions(1), np.array([0.3, -0.5, 0.7]), 1e-7
    turn = axangle2quat(velocity, np.linalg.norm(velocity) * step)
    later = np.roll(qmult(np.roll(q, 1), turn), -1)
    sign, convert = [1, 1, 1, -1 if inverse else 1], Converter(axes=name, inverse=inverse)
    expected = np.subtract(convert(later * sign), convert(q * sign)) / step
    assert convert.rates(q * sign, velocity) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(('name', 'up'), [('nwu', 2), ('unity', 1), ('unreal', 2)])
def test_spread_about_the_worlds_up_is_the_headings(name, up):
    covariance = np.diag(np.where(np.arange(3) == up, 0.04, 1e-30))
    spread = Converter(axes=name).stddev(random_quaternions(1)[0], covariance)
    assert spread == pytest.approx((0.2, 0, 0), abs=1e-7)
