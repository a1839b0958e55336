"""Publishers and subscribers that come, go, change and misbehave."""

import signal

from geometry_msgs.msg import PoseStamped
import pytest
from rclpy.qos import ReliabilityPolicy
from std_msgs.msg import Float64

from samples import TURN, header, holding, imu, xyz

POSE = holding(PoseStamped, 'pose.orientation')


def wait_for_frame(robot, received, frame, sending=()):
    robot.wait(lambda: received and received[-1].header.frame_id == frame, sending)
    assert xyz(received[-1]) == pytest.approx(TURN)


def is_subscribed(robot, reliability):
    infos = robot.node.get_subscriptions_info_by_topic('orientation')
    return [info.qos_profile.reliability for info in infos] == [reliability]


def test_a_publisher_starts_late_restarts_and_changes_its_qos_and_type(robot):
    robot.start()
    received = robot.listen()
    robot.wait_for_log('reading')
    for frame, message, policies in (
        ('first', imu(), {}), ('again', imu(), {}), ('lossy', imu(), {'reliable': False}),
        ('pose', POSE, {}), ('latched', imu(), {'latched': True}), ('volatile', imu(), {}),
    ):
        message.header.frame_id = frame
        publisher = robot.publisher(type(message), **policies)
        wait_for_frame(robot, received, frame, [(publisher, message)])
        robot.node.destroy_publisher(publisher)


def test_a_second_publisher_with_other_qos_joins_and_leaves(robot):
    robot.start()
    received, first = robot.listen(), robot.publisher(latched=True)
    robot.wait(lambda: is_subscribed(robot, ReliabilityPolicy.RELIABLE))
    second = robot.publisher(reliable=False)
    wait_for_frame(robot, received, 'second', [(second, imu(frame='second'))])
    wait_for_frame(robot, received, 'first', [(first, imu(frame='first'))])
    robot.wait_for_log('Its publishers differ in QoS')

    robot.node.destroy_publisher(second)
    robot.wait(lambda: is_subscribed(robot, ReliabilityPolicy.RELIABLE))
    wait_for_frame(robot, robot.listen(latched=True), 'first')


def test_a_crashed_publisher_comes_back_with_another_type(robot):
    robot.start()
    received = robot.listen()
    talker = robot.talker('publish', 'sensor_msgs/Imu', 'orientation')
    wait_for_frame(robot, received, 'talker')
    talker.kill()
    POSE.header.frame_id = 'pose'
    wait_for_frame(robot, received, 'pose', [(robot.publisher(PoseStamped), POSE)])


def test_two_types_on_one_topic(robot):
    robot.start()
    received, sending = robot.listen(), [(robot.publisher(), imu())]
    wait_for_frame(robot, received, 'imu_link', sending)
    robot.talker('publish', 'geometry_msgs/PoseStamped', 'pose.orientation')
    robot.status('two types, geometry_msgs/msg/PoseStamped and sensor_msgs/msg/Imu',
                 sending=sending)
    assert 'the topic has two types' in robot.log
    received.clear()
    wait_for_frame(robot, received, 'imu_link', sending)


def test_an_input_remapped_onto_the_output(robot):
    robot.start('-r', 'orientation:=euler')
    robot.wait_for_log("/euler: the input is the node's own output")
    assert robot.node.count_subscribers('euler') == 0


@pytest.mark.parametrize('depth', [100, 700])
def test_a_reliable_input_loses_nothing_up_to_depth(robot, depth):
    node = robot.start(depth=depth)
    publisher, received = robot.publisher(), robot.listen()
    robot.connect(publisher, received)
    node.send_signal(signal.SIGSTOP)
    for n in range(depth):
        publisher.publish(imu(sec=10 + n))
    node.send_signal(signal.SIGCONT)
    robot.wait(lambda: received and received[-1].header.stamp.sec == 9 + depth)
    assert [message.header.stamp.sec for message in received] == list(range(10, 10 + depth))


def test_a_latched_input_gives_latched_outputs(robot):
    early = robot.listen()
    robot.publisher(latched=True).publish(imu())
    robot.start()
    assert robot.status('OK').values['converted'] == '1'
    late = robot.listen(latched=True)
    heading = robot.listen('euler/heading', Float64, latched=True)
    robot.wait(lambda: early and late and heading)
    assert [message.header for message in early + late] == [header()] * 2
    assert [message.data for message in heading] == pytest.approx([TURN[0]])
    for _ in range(2):  # silence is no fault here
        assert robot.status().message == 'OK'


@pytest.mark.parametrize('fate', [signal.SIGSTOP, signal.SIGKILL])
def test_a_stuck_or_dead_subscriber_stalls_nothing(robot, fate):
    node, listener = robot.start(), robot.talker('listen')
    publisher, received = robot.publisher(), robot.listen()
    robot.wait_for_log('heard', [(publisher, imu(sec=0))])
    robot.connect(publisher, received)
    listener.send_signal(fate)
    for batch in range(1, 21):
        for _ in range(50):
            publisher.publish(imu())
        robot.wait(lambda due=50 * batch: len(received) == due)
    node.terminate()
    assert node.wait(5) == 0
