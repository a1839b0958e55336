"""The tree, and which messages fill it."""

import math

from forest import Forest, about_z
from geometry_msgs.msg import TransformStamped
import pytest

from inputs import reader
from quat_euler_node.frames import listener
from quat_euler_node.frames.buffer import SECOND, Buffer
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.frames.transform import Transform
from quat_euler_node.messages.schema import Array, Struct, from_class
from quat_euler_node.settings import SettingError, Settings


def test_a_lookup_gives_the_source_in_the_target():
    buffer = Buffer()
    buffer.set_static('left', 0, Transform('base', about_z(10), (1, 0, 0)))
    buffer.set_static('right', 0, Transform('base', about_z(90), (0, 2, 0)))
    buffer.set_static('dock', 0, Transform('map'))
    pose = buffer.lookup('right', 'left', 0)
    assert pose.parent == 'right' and pose.rotation == pytest.approx(about_z(-80))
    assert pose.translation == pytest.approx((-2, -1, 0))
    assert buffer.lookup('left', 'left', 0) == Transform('left', (0, 0, 0, 1), (0, 0, 0))
    assert list(map(str, buffer.path('right', 'left'))) == ['base → left', 'base → right']
    assert buffer.lookup('dock', 'left', 0) is buffer.path('dock', 'left') is None


def test_the_version_rises_at_each_change_of_the_tree():
    buffer, versions = Buffer(), []
    for degrees in 0, 0, 1:
        buffer.set_static('imu', 0, Transform('base', about_z(degrees)))
        versions.append(buffer.version)
    for parent, seconds in ('a', 50), ('a', 51), ('b', 52), ('b', 1), ('b', 2), ('b', 3):
        buffer.add_dynamic('base', seconds * SECOND, Transform(parent), 0)
        versions.append(buffer.version)
    buffer.forget(['base'])
    assert [*versions, buffer.version] == [1, 1, 2, 3, 3, 4, 4, 4, 5, 6]
    assert (buffer.restarts, buffer.frames()) == (1, {'base', 'imu'})


@pytest.mark.parametrize(('stamps', 'other', 'is_warned'), [
    ((100, 20, 21, 22), 61, True), ((100, 20, 21, 22), 60, False),
    ((100, 200, 201, 202), 300, False)])
def test_a_restart_warns_the_links_that_are_still_at_the_old_time(stamps, other, is_warned):
    buffer = Buffer()
    buffer.add_dynamic('odom', other * SECOND, Transform('map'), 0)
    for seconds in stamps:
        buffer.add_dynamic('base', seconds * SECOND, Transform('odom'), 0)
    assert buffer.links['odom'].history.is_undecided == is_warned
    assert not buffer.links['base'].history.is_undecided


@pytest.mark.parametrize(('q', 'unit'), [
    ((0.1004, 0.3012, 0.3012, 0.9036), (0.1, 0.3, 0.3, 0.9)), ((1e308,) * 4, (0.5,) * 4),
    ((5e-324,) * 4, (0.5,) * 4)])
def test_a_quaternion_is_normalized(tf2, q, unit):
    forest = Forest(tf2)
    forest.send('map', 'base', SECOND, q)
    assert forest.samples[0].quaternion == pytest.approx(unit, abs=1e-12)


def test_a_translation_may_be_huge_but_not_nan(tf2):
    forest = Forest(tf2)
    for seconds, x in (1, 1e300), (2, math.nan):
        forest.send('map', 'base', seconds * SECOND, about_z(0), (x, 0, 0))
    assert forest.headings() == [(1, 0)]


@pytest.mark.parametrize('lacks', ['child_frame_id', 'transform'])
def test_other_arrays_of_named_rotations_are_no_tf(lacks):
    fields = dict(from_class(TransformStamped).fields)
    others = {'child_frame_id': {'name': 'string'},
              'transform': {'q': fields['transform'].fields['rotation']}}
    del fields[lacks]
    schema = Struct('Bodies', {'bodies': Array(Struct('Body', fields | others[lacks]), None)})
    with pytest.raises(SettingError, match='Bodies is no TFMessage'):
        TransformListener(float).attach(reader(schema, Settings()), is_static=False)


def test_the_limits_are_those_of_the_manual():
    assert (listener.MAX_DYNAMIC_LINKS, listener.MAX_STATIC_LINKS) == (2000, 10_000)
