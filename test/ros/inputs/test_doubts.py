"""The state `doubtful` in a running node."""

from itertools import count

import pytest

from samples import TURN, imu, transform, xyz


def test_two_publishers_are_doubtful_only_if_they_disagree(robot):
    robot.start(sources={'differ': {}, 'twins': {}})
    sending = [
        (robot.publisher(topic=topic), imu((heading, 0, 0), sec=None))
        for topic, heading in (('differ', 10), ('differ', 50), ('twins', 10), ('twins', 10.5))]
    assert '40° apart' in robot.status('doubtful', 'differ', sending).message
    assert robot.status(source='twins', sending=sending).message == 'OK'


def test_two_parents_of_one_child_are_doubtful(robot, tf2):
    robot.start(child_frame='base')
    publisher = robot.publisher(tf2.TFMessage)
    sending = [
        (publisher, tf2.TFMessage(transforms=[transform('base', sec=None, frame=parent)]))
        for parent in ('map', 'odom')]
    assert 'two parents' in robot.status('doubtful', sending=sending).message


def test_a_standing_stamp_and_an_earth_frame_are_doubtful_and_a_zero_stamp_is_not(robot):
    robot.start(sources={'standing': {}, 'zero': {}, 'earth': {}, 'ecef': {}})
    messages = {
        'standing': imu(), 'zero': imu(sec=None), 'earth': imu(sec=None, frame='earth'),
        'ecef': imu(sec=None, frame='gnss/ECEF')}
    received = robot.listen('earth/euler')
    sending = [(robot.publisher(topic=topic), message) for topic, message in messages.items()]
    robot.status('doubtful: The stamp stands still', 'standing', sending)
    for source in 'earth', 'ecef':
        robot.status('mean nothing', source, sending)
    assert robot.status(source='zero', sending=sending).message == 'OK'
    assert xyz(received[-1]) == pytest.approx(TURN)


def test_a_frame_that_changes_is_doubtful_for_a_while(robot):
    robot.start()
    publisher, stamps = robot.publisher(), count(1)
    robot.status('OK', sending=[(publisher, lambda: imu(sec=next(stamps), frame='a'))])
    sending = [(publisher, lambda: imu(sec=next(stamps), frame='b'))]
    robot.status('from a to b', sending=sending)
    robot.status('OK', sending=sending)
