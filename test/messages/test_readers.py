"""Reading bytes in place gives what ordinary deserialization gives, and survives any bytes."""

from dataclasses import fields
from functools import cache, partial
import random
import struct
import tracemalloc

from geometry_msgs.msg import (
    PoseArray,
    PoseStamped,
    PoseWithCovarianceStamped,
    Quaternion,
    QuaternionStamped,
    Vector3Stamped,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from nav_msgs.msg import Odometry, Path
import pytest
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import Imu

from quat_euler_node.messages.drops import DropError
from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.readers import BytesReader, DeserializingReader
from quat_euler_node.messages.schema import Array, Struct, from_class, load_class
from quat_euler_node.problems import Code
from quat_euler_node.ros.outputs import encoding
from quat_euler_node.settings import SettingError, Settings
from samples import header, holding, imu, quaternion, xyz

CASES = [
    ('sensor_msgs/Imu', {}),
    ('nav_msgs/Odometry', {}),
    ('geometry_msgs/Quaternion', {}),
    ('geometry_msgs/PoseWithCovarianceStamped', {}),
    ('geometry_msgs/TransformStamped', {}),
    ('geometry_msgs/PoseArray', {'field': 'poses[1].orientation'}),
    ('nav_msgs/Path', {'field': 'poses[-1].pose.orientation'}),
    ('std_msgs/Float32MultiArray', {'field': 'data', 'order': 'wxyz'}),
    ('px4_msgs/VehicleOdometry', {}),
    ('quat_euler_test_msgs/Nested', {}),
    ('quat_euler_test_msgs/Gimbal', {'field': 'raw', 'order': 'xyzw'}),
    ('tf2_msgs/TFMessage', {'child_frame': 'a'}),
    ('quat_euler_test_msgs/Wide', {}),
]
TEXT = st.text(st.characters(min_codepoint=1, blacklist_categories=['Cs']), max_size=20)


def installed(name):
    try:
        return load_class(name)
    except SettingError:
        pytest.skip('`make test` builds these types')


def readers(message_class, **values):
    """Return the reader under test, and the reference."""
    layout = Layout(from_class(message_class), Settings().updated(values))
    deserialize = partial(deserialize_message, message_type=message_class)
    return BytesReader(layout, deserialize), DeserializingReader(layout, deserialize)


def read(reader, data):
    """Return all that a reader finds, as text so that NaN equals NaN, or why it found nothing."""
    try:
        parts = [[getattr(view, f.name) for f in fields(view)] for view in reader.views(data)]
        return repr([[part(data) if callable(part) else part for part in view] for view in parts])
    except DropError as drop:
        return drop.code


def fill(kind, name, rng, texts):
    """Return a random value of a kind, with strings from `texts`."""
    if isinstance(kind, Struct):
        values = {key: fill(field, key, rng, texts) for key, field in kind.fields.items()}
        return class_of(kind.name)(**values)
    if isinstance(kind, Array):
        length = kind.length or rng.randint(0, 3 if name == 'corners' else 5)
        return [fill(kind.element, name, rng, texts) for _ in range(length)]
    if kind in ('string', 'wstring'):
        if name == 'child_frame_id' and rng.random() < 0.5:
            return rng.choice(['a', '/a'])
        return 'end'[:rng.randint(0, 3)] if name in ('trailer', 'label') else rng.choice(texts)
    if kind == 'bool':
        return rng.random() < 0.5
    return rng.uniform(-2, 2) if kind.startswith('float') else rng.randint(0, 127)


class_of = cache(load_class)


@pytest.mark.parametrize(('name', 'values'), CASES)
def test_bytes_equal_deserialization(name, values):
    fast, slow = readers(installed(name), **values)  # one reader, so that its cache is tested too

    @settings(max_examples=60)
    @given(st.lists(TEXT, min_size=1, max_size=3), st.integers(0, 2**32))
    def check(texts, seed):
        data = serialize_message(fill(fast.layout.schema, '', random.Random(seed), texts))
        assert read(fast, data) == read(fast, data) == read(slow, data) != Code.MALFORMED

    check()


@pytest.mark.parametrize(('name', 'values'), CASES)
def test_damaged_bytes_are_dropped_or_read_as_ros_would(name, values):
    fast, slow = readers(installed(name), **values)
    uncached, _ = readers(installed(name), **values)
    rng = random.Random(name)
    for _ in range(10):
        whole = serialize_message(fill(fast.layout.schema, '', rng, ['', 'map', 'imu_link']))
        expected = read(fast, whole)
        for length in rng.choices(range(len(whole)), k=30):
            # Only padding may be cut from the end. ROS adds more of it after a wide string.
            padding = 16 if name.endswith('Wide') else 3
            allowed = [Code.MALFORMED] + [expected] * (len(whole) - length <= padding)
            assert read(fast, whole[:length]) in allowed
        for _ in range(40):
            data = bytearray(whole)
            for _ in range(rng.randint(1, 3)):
                data[rng.randrange(min(len(data), rng.choice([32, 9999])))] = rng.choice(
                    [0, 1, 4, 8, 255, rng.randrange(256)])
            found = read(fast, bytes(data))
            uncached.forget()
            assert found == read(uncached, bytes(data))
            if found != Code.MALFORMED:  # ROS also refuses a bad bool, which moves nothing
                assert read(slow, bytes(data)) in (found, Code.MALFORMED)


@pytest.mark.parametrize('message_class', [Imu, Odometry, PoseWithCovarianceStamped])
def test_frame_names_of_every_length_in_and_out(message_class):
    fast, _ = readers(message_class)
    message = holding(message_class, '.'.join(fast.layout.path))
    q = quaternion()
    for frame in (letter * length for letter in 'aé軸' for length in range(40)):
        message.header = header(-5, frame)
        data = serialize_message(message)
        (view,) = fast.views(data)
        assert view.quaternion(data) == (q.x, q.y, q.z, q.w)
        encoded = encoding.vector3_stamped(view.frame, view.stamp(data), (1.0, 2.0, 3.0))
        out = deserialize_message(encoded, Vector3Stamped)
        assert (out.header, xyz(out)) == (message.header, (1, 2, 3))


def test_plain_cdr_is_not_deserialized():
    reader = BytesReader(Layout(from_class(Imu), Settings()), deserialize=None)
    assert reader.views(serialize_message(imu()))[0].frame == 'imu_link'


def stamped(encoding_id, order, padding):
    layout = f'{order}iII6s{padding}x4d'
    return bytes([0, encoding_id, 0, 0]) + struct.pack(layout, 1, 2, 6, b'abcde', 1, 2, 3, 4)


def test_other_encodings():
    fast, slow = readers(QuaternionStamped)
    expected = read(slow, stamped(1, '<', 6))
    assert '(1.0, 2.0, 3.0, 4.0)' in expected
    assert read(fast, stamped(0, '>', 6)) == expected
    xcdr2 = stamped(7, '<', 2)  # doubles align to 4; an older middleware refuses it
    assert read(fast, xcdr2) == read(slow, xcdr2) in (expected, Code.MALFORMED)
    assert read(fast, stamped(3, '<', 6)) == Code.MALFORMED  # a parameter list


def test_fields_are_found_by_name_and_not_by_place():
    schema = Struct('a/msg/WFirst', dict.fromkeys('wxyz', 'float32'))
    data = b'\0\1\0\0' + struct.pack('<4f', 4, 1, 2, 3)
    (view,) = BytesReader(Layout(schema, Settings()), None).views(data)
    assert view.quaternion(data) == (1, 2, 3, 4)


def test_a_huge_count_is_refused_at_once():
    fast, _ = readers(PoseArray, field='poses[0].orientation')
    assert read(fast, serialize_message(PoseArray())[:20] + b'\xff' * 4) == Code.MALFORMED
    assert read(readers(Quaternion)[0], b'') == Code.MALFORMED


def test_a_huge_count_of_elements_with_strings_takes_no_memory():
    fast, _ = readers(Path, field='poses[0].pose.orientation')
    data = serialize_message(Path(poses=[PoseStamped()] * 5))
    tracemalloc.start()
    found = read(fast, data[:20] + b'\xff' * 4 + data[24:])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == Code.MALFORMED and peak < 100_000


def test_a_pose_in_a_path_has_its_own_header_unless_that_is_blank():
    fast, _ = readers(Path, field='poses[0].pose.orientation')
    pose = holding(PoseStamped, 'pose.orientation')
    for own, expected in ('own', 'own'), ('', 'path'):
        pose.header.frame_id = own
        data = serialize_message(Path(header=header(frame='path'), poses=[pose]))
        assert fast.views(data)[0].frame == expected


@pytest.mark.parametrize('seed', range(30))
def test_long_sequences_in_runs_of_one_shape_and_damage_to_them(seed):
    rng, poses = random.Random(seed), []
    for _ in range(rng.randint(1, 6)):
        frame = rng.choice(['', 'map', 'odo', 'odom', 'base_footprint'])
        for _ in range(rng.choice([1, 3, 40, 120])):
            poses.append(PoseStamped(header=header(len(poses), frame)))
            poses[-1].pose.orientation.w = float(len(poses))
    whole = serialize_message(Path(header=header(frame='p' * seed), poses=poses))
    for index in 0, -1, rng.randrange(len(poses)), len(poses):
        fast, slow = readers(Path, field=f'poses[{index}].pose.orientation')
        assert read(fast, whole) == read(slow, whole) != Code.MALFORMED
    fast, slow = readers(Path, field='poses[-1].pose.orientation')
    for _ in range(20):
        assert read(fast, whole[:rng.randrange(len(whole) - 3)]) == Code.MALFORMED
        data = bytearray(whole)
        place = whole.find(b'\0\0\0', whole.find(whole[8:12], rng.randrange(len(whole))) + 4)
        data[place + rng.randint(-1, 7)] = rng.choice([0, 1, 12, 255])  # in a length or a frame
        if (found := read(fast, bytes(data))) != Code.MALFORMED:
            assert found == read(slow, bytes(data))
