"""Choosing the topic of a bag to export."""

from contextlib import suppress

from quat_euler_node.bags.bag import Bag
from quat_euler_node.bags.definitions import reader_for, schema_of
from quat_euler_node.bags.storage import absolute
from quat_euler_node.messages.finding import is_corrected_imu, is_orientation_type, sole_imu
from quat_euler_node.messages.schema import Array, Kind, Struct
from quat_euler_node.settings import AUTO, SettingError, Settings
from quat_euler_node.settings.parsing import nearest

_ARRAY_ADVICE = '  has a plain array; if that is a quaternion, give --topic, --field and --order'


def choose_topic(
    bag: Bag, wanted: str | None, settings: Settings, is_for_check: bool = False,
) -> str:
    """
    Return the topic that was asked for or, if none was, the only one with an orientation.

    :param is_for_check: among several, take the only Imu, or else suggest --all.
    :raise SettingError: listing the topics to choose from.
    """
    topic = absolute((wanted or '').strip())
    if wanted and topic in bag.topics:
        return topic

    found, arrays, unknown = [], [], {}
    for name in sorted(filter(bag.count, bag.topics)):
        try:
            if _holds_orientation(bag, name, settings):
                found.append(name)
            elif not settings.child_frame and _may_hold_four(schema_of(bag.topics[name][0])):
                arrays.append(name)
        except SettingError as error:
            unknown[name] = error
    found = [name for name in found if not is_corrected_imu(name, bag.topics)] or found
    if len(found) == 1 and not wanted:
        return found[0]
    if is_for_check and not wanted:
        if imu := sole_imu((name, bag.topics[name][0].msgtype) for name in found):
            return imu

    if wanted:
        guess = nearest(topic, bag.topics, cutoff=0.8)
        problem = f'the bag has no topic {topic}' + (f'; did you mean {guess}?' if guess else '.')
    else:
        what = 'transforms, which child_frame needs' if settings.child_frame else 'an orientation'
        none = 'no topic is known to hold' if unknown or arrays else 'no topic holds'
        problem = f'{"several topics hold" if found else none} {what}.'
    choice = 'Choose one with --topic'
    if is_for_check and not (wanted or settings.child_frame):
        choice += ', or check them together with --all'
    lines = [f'{problem} {choice if found else "It has"}:']
    for name in found or sorted(bag.topics.keys() - unknown.keys()):
        types = ', '.join(sorted({connection.msgtype for connection in bag.topics[name]}))
        advice = _ARRAY_ADVICE if name in arrays else ''
        lines.append(f'  {name}  {types}  {bag.count(name):,} messages{advice}')
    lines += [f'  {name}  cannot be read: {error}' for name, error in unknown.items()]
    raise SettingError('\n'.join(lines))


def _holds_orientation(bag: Bag, topic: str, settings: Settings) -> bool:
    connection = bag.topics[topic][0]
    if is_orientation_type(schema_of(connection)) and not settings.child_frame:
        # Beside body_frame, TF is there to give the mount.
        return not (settings.body_frame and connection.msgtype.lower().endswith('/tfmessage'))
    with suppress(SettingError):
        if settings.child_frame:
            return reader_for(connection, settings).layout.is_tf
        # order can make an orientation of a plain array.
        return settings.order != AUTO and bool(reader_for(connection, settings))
    return False


def _may_hold_four(kind: Kind, length: int | None = 4) -> bool:
    """Return whether a type has an array of four floats, or is std_msgs' list of any number."""
    if isinstance(kind, Struct):
        length = None if kind.name.endswith('MultiArray') else 4
        return any(_may_hold_four(field, length) for field in kind.fields.values())
    if isinstance(kind, Array):
        is_floats = kind.element in ('float32', 'float64')
        return kind.length == length if is_floats else _may_hold_four(kind.element)
    return False
