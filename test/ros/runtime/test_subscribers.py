"""A subscriber of the wrong type is named in the log."""

from std_msgs.msg import Float32, Float64

from samples import imu


def test_every_output_warns_once_and_the_input_stays_ok(robot):
    robot.start(
        '-r', 'euler:=angles', '-r', 'euler/fault:=stop',
        prelude='from quat_euler_node.ros.runtime import subscribers; subscribers._LAP = 0.1')
    sending = [(robot.publisher(), imu(sec=None))]
    robot.listen('angles/bank', Float64)
    right = {
        'angles': 'geometry_msgs/msg/Vector3Stamped', 'stop': 'std_msgs/msg/Bool',
        'angles/heading': 'std_msgs/msg/Float64',
        'angles/markers': 'visualization_msgs/msg/MarkerArray'}
    for topic, name in right.items():  # one by one, so that the first is looked at again
        robot.listen(topic, Float32)
        robot.wait_for_log(f'gets nothing from {robot.namespace}/{topic}. Use {name}.', sending)
    assert robot.status('OK', sending=sending).message == 'OK'
    assert robot.log.count('subscribes with the type std_msgs/msg/Float32') == len(right)
