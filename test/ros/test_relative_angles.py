"""`relative_to` in a running node, in `echo` and in `export`."""

from contextlib import ExitStack

import numpy as np
import pytest
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from processes import CLI, TIMEOUT, command
from quat_euler_node import quaternion_from_euler
from quat_euler_node.settings import Settings
from recordings import RECORDED, STAMPED, Recording, needs_bags, rows
from samples import imu, transform, xyz


def level(heading):
    return imu((heading, 0, 0), sec=None)


def test_a_missing_reference_is_a_fault_of_its_followers_only(robot):
    robot.start(degrees=True, sources={
        'hitch': {'relative_to': 'tractor', 'on_fault': 'stop'}, 'tractor': {'axes': 'ned'},
        'arm': {'topic': 'hitch', 'relative_to': 'base'}, 'plain': {'topic': 'hitch'}})
    received = {name: robot.listen(f'{name}/euler') for name in ('hitch', 'arm', 'plain')}
    faults = {name: robot.listen(f'{name}/euler/fault', Bool) for name in received}
    sending = [(robot.publisher(topic='hitch'), level(110))]
    robot.status('waiting for a publisher: Reference tractor', 'hitch', sending)
    robot.status(f'Reference {robot.namespace}/base', 'arm', sending)
    robot.wait(lambda: all(faults.values()) and not faults['plain'][-1].data, sending)
    assert faults['hitch'][-1].data and faults['arm'][-1].data and not received['hitch']

    sending += [(robot.publisher(topic=name), level(10)) for name in ('tractor', 'base')]
    robot.wait(
        lambda: all(received.values()) and not any(got[-1].data for got in faults.values()),
        sending)
    assert [got[-1].vector.x for got in received.values()] == pytest.approx([30, 100, 110])
    assert robot.node.count_subscribers(f'{robot.namespace}/tractor') == 1
    assert [robot.node.count_publishers(f'{robot.namespace}/hitch/euler/{leaf}')
            for leaf in ('rates', 'stddev', 'imu')] == [1, 0, 0]

    assert robot.call(Trigger, 'tare', sending).success
    zero = pytest.approx((0, 0, 0), abs=1e-6)
    robot.wait(lambda: all(xyz(got[-1]) == zero for got in received.values()), sending)


def test_a_slow_chain_as_the_reference_answers_every_sample_in_order(robot, tf2):
    robot.start(degrees=True, depth=1000, sources={
        'arm': {'relative_to': 'base'},
        'base': {'parent_frame': 'odom', 'child_frame': 'base_link'}})
    publisher, tf = robot.publisher(topic='arm'), robot.publisher(tf2.TFMessage, 'base')
    received, base = robot.listen('arm/euler'), robot.listen('base/euler')

    def link(sec, heading):
        return tf2.TFMessage(transforms=[transform('base_link', (heading, 0, 0), sec)])

    robot.wait(lambda: base and received, [(tf, link(7, 0)), (publisher, imu((0, 0, 0)))])
    for number in range(1, 201):
        message = imu((100, 0, 0))
        message.header.stamp.nanosec += number * 4_000_000
        publisher.publish(message)
    robot.wait(publisher.wait_for_all_acked)
    tf.publish(link(8, 50))
    robot.wait(lambda: received[-1].header.stamp == message.header.stamp)
    assert [got.vector.x for got in received[-200:]] == pytest.approx(100 - np.arange(1, 201) / 5)


def test_a_circle_ends_the_node_with_one_line(robot):
    process = robot.start(sources={'a': {'relative_to': 'b'}, 'b': {'relative_to': 'a'}})
    assert process.wait(TIMEOUT) == 1
    assert len(robot.log.splitlines()) == 1 and 'relative to itself (a → b → a)' in robot.log


def test_echo_shows_the_relative_angles(robot):
    robot.spawn(command(
        CLI, 'echo', f'{robot.namespace}/arm', '--relative-to', f'{robot.namespace}/base'))
    robot.wait_for_log('heading   35.00', [
        (robot.publisher(topic='arm'), level(45)), (robot.publisher(topic='base'), level(10))])


def hitch_recording(kind='mcap', base_times=range(0, 3000, 50)):
    """Return a base that turns at 90°/s, and an arm at 30° to it. Times are in milliseconds."""
    recording = Recording(kind)
    events = [(time, '/base', 0) for time in base_times]
    events += [(time, '/arm', 30) for time in range(10, 2900, 20)]
    for time, topic, angle in sorted(events):
        q = quaternion_from_euler((0.09 * time + angle, 0, 0), degrees=True)
        header = recording.header(*divmod(10**9 + time * 10**6, 10**9))
        message = recording.make(STAMPED, header, recording.quaternion(q=q))
        recording.add(topic, message, RECORDED + time * 10**6)
    return recording


@needs_bags
@pytest.mark.parametrize('kind', ['mcap', 'sqlite3', 'ros1'])
def test_export_gives_a_row_for_each_sample(cli, tmp_path, kind):
    bag = hitch_recording(kind).write(tmp_path / 'bag')
    result = cli('export', bag, '--topic', '/arm', '--relative-to', 'base', '--degrees')
    assert (result.status, result.err) == (0, '')
    assert [row[1:] for row in rows(result.out)] == [pytest.approx((30, 0, 0), abs=1e-9)] * 145
    assert rows(result.out)[0][0] == '1.010000000'


@needs_bags
def test_a_recorded_reference_may_be_a_source_with_its_own_settings(tmp_path):
    from quat_euler_node.bags.bag import Bag
    from quat_euler_node.bags.player import Player

    recording, samples = hitch_recording(base_times=[]), []
    for time in range(0, 3000, 50):
        q = quaternion_from_euler((0.09 * time, 0, 0), degrees=True)
        recording.add_transforms(
            '/tf', ('odom', 'base', 1 + time / 1000, q), recorded=RECORDED + time * 10**6)
    base = Settings(parent_frame='odom', child_frame='base', heading_offset_deg=5)
    with ExitStack() as stack:
        bag = Bag(recording.write(tmp_path / 'bag'), stack, False, [])
        player, arm = Player(bag), Settings(topic='/arm', relative_to='base', degrees=True)
        player.add_source('arm', {'arm': arm, 'base': base}, samples.append)
        player.play()
    assert [sample.angles[0] for sample in samples] == pytest.approx([25] * 145)


@needs_bags
def test_export_does_not_warn_that_the_reference_began_a_moment_later(cli, tmp_path):
    bag = hitch_recording(base_times=range(50, 3000, 50)).write(tmp_path / 'bag')
    result = cli('export', bag, '--topic', '/arm', '--relative-to', '/base')
    assert result.status == 0 and 'latest samples' not in result.err
    assert rows(result.out)[0][0] == '1.050000000'


@needs_bags
def test_export_leaves_out_an_outage_of_the_reference_and_says_so(cli, tmp_path):
    bag = hitch_recording(base_times=[0, 50, 100, 2800, 2900]).write(tmp_path / 'bag')
    result = cli('export', bag, '--topic', '/arm', '--relative-to', '/base', '--degrees')
    assert [row[1] for row in rows(result.out)] == pytest.approx([30] * 10)
    assert 'Reference /base: It had no orientation for the time of 135 of 145' in result.err


@needs_bags
@pytest.mark.parametrize(('name', 'reference', 'says'), [
    ('export', '/bass', 'no topic /bass; did you mean /base?'),
    ('export', 'arm', 'makes /arm relative to itself'),
    ('export', '/base', '/arm has no time in common with its reference'),
    ('check', '/base', 'Leave out --relative-to')])
def test_what_cannot_be_done_is_refused(cli, tmp_path, name, reference, says):
    bag = hitch_recording(base_times=[5000]).write(tmp_path / 'bag')
    result = cli(name, bag, '--topic', '/arm', '--relative-to', reference)
    assert (result.status, result.out) == (1, '') and says in result.err
