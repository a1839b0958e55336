"""The message types of a bag, from the definitions in it or from files."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
import re
from typing import TYPE_CHECKING

from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

from quat_euler_node.bags.msg_path import ANY_PACKAGE, find_installed, read_text
from quat_euler_node.bags.storage import BagError, Connection, Definition
from quat_euler_node.messages import cdr
from quat_euler_node.messages.drops import DropError
from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.readers import BytesReader, DeserializingReader
from quat_euler_node.messages.schema import Array, Kind, Struct
from quat_euler_node.settings import SettingError, Settings

if TYPE_CHECKING:
    from rosbags.interfaces.typing import FieldDesc

# For each encoding that can be read, its standard types. Humble was the last to store none.
_STANDARD = {'cdr': Stores.ROS2_HUMBLE, 'ros1': Stores.ROS1_NOETIC}
_standard_types = cache(get_typestore)

# Middlewares pad a message to a multiple of four bytes.
_MAX_PADDING = 3

# Feedback and service events are generated from .action and .srv files, by their folder.
_GENERATED_TYPES = {'action': 'an action', 'srv': 'a service'}


def schema_of(connection: Connection) -> Struct:
    """
    Describe the type of a connection.

    :raise SettingError: if its encoding cannot be read, or nothing defines it.
    """
    return _type(connection.msgtype, connection.msgdef).schema


def reader_for(connection: Connection, settings: Settings) -> DeserializingReader:
    """
    Return a reader for the messages of a connection.

    :raise SettingError: if its type is unknown, or the settings pick no quaternion in it.
    """
    found = _type(connection.msgtype, connection.msgdef)
    layout, name = Layout(found.schema, settings), connection.msgtype
    if connection.msgdef.encoding == 'ros1':
        deserialize = partial(found.store.deserialize_ros1, typename=name)
        return BytesReader(layout, deserialize, is_packed=True)
    return BytesReader(layout, partial(found.store.deserialize_cdr, typename=name))


def size_check_for(connection: Connection) -> Callable[[bytes], None] | None:
    """
    Return a check for the messages of a connection, if their definition comes from files.

    The check raises BagError for a message that does not fit the definition. The exception is a
    short message after some that did fit: a reader drops that one as truncated.
    """
    try:
        found = _type(connection.msgtype, connection.msgdef)
    except SettingError:
        return None  # reader_for reports this error
    if not found.files or connection.msgdef.encoding != 'cdr':
        return None
    sizes: set[int] = set()

    def check_size(data: bytes) -> None:
        if len(data) in sizes or data[:2] not in cdr.BYTE_ORDERS:
            return
        try:
            size = cdr.measure(found.schema, data)
        except DropError:
            if sizes:
                return
            reason = f'a message of {len(data):,} bytes is too short for it, or has another layout'
        else:
            if len(data) <= size + _MAX_PADDING:
                sizes.add(len(data))
                return
            reason = f'it accounts for {size:,} of the {len(data):,} in a message'
        raise BagError(
            f'{connection.topic}: the definition of {connection.msgtype} in '
            f'{", ".join(map(str, found.files))} does not fit the recorded bytes: {reason}. '
            'Give --msg-path the version that was recorded')

    return check_size


class _Type:
    """One type and its nested types, in a store of their own that affects no other topic."""

    def __init__(self, name: str, definition: Definition) -> None:
        if definition.encoding not in _STANDARD:
            raise SettingError(
                f'its messages are encoded as {definition.encoding or "nothing stated"}, and only '
                f'{" and ".join(_STANDARD)} can be read')
        if not name:
            raise SettingError('it has no schema, so the type of its messages is unknown')
        self.store = get_typestore(Stores.EMPTY)
        self.files: list[Path] = []  # that supplied definitions
        self._definition = definition
        if definition.text.strip() and definition.syntax.endswith(('msg', 'idl')):
            self._register(name, definition.text, definition.syntax, 'the bag')
        self.schema = self._struct(name, ())

    def _struct(self, name: str, outer: tuple[str, ...]) -> Struct:
        if name in outer:
            raise SettingError(f'the definition of {name} contains itself')
        if name not in self.store.fielddefs:
            self._define_from_outside(name)
        return Struct(name, {
            field: self._kind(node, (*outer, name))
            for field, node in self.store.fielddefs[name][1]})

    def _kind(self, node: 'FieldDesc', outer: tuple[str, ...]) -> Kind:
        if node[0] == Nodetype.BASE:
            if not cdr.can_walk(node[1][0]):
                raise _unsupported_field(outer[-1], node[1][0])
            return node[1][0]
        if node[0] == Nodetype.NAME:
            return self._struct(node[1], outer)
        element, length = node[1]
        if node[0] == Nodetype.SEQUENCE:
            return Array(self._kind(element, outer), None)
        return Array(self._kind(element, outer), length)

    def _define_from_outside(self, name: str) -> None:
        """Define a type that the bag does not define, from the most reliable place that has it."""
        package, leaf = name.partition('/')[0], name.rpartition('/')[2]
        standard = _standard_types(_STANDARD[self._definition.encoding]).fielddefs
        msg_path = self._definition.msg_path
        file = msg_path and msg_path.find(package, leaf)
        if not file and name in standard:
            self.store.register({name: standard[name]})
            return
        file = file or (msg_path and msg_path.find(ANY_PACKAGE, leaf))
        file = file or find_installed(package, leaf)
        if file:
            self._register(name, read_text(file), file.suffix, str(file))
            self.files.append(file)
        if name not in self.store.fielddefs:
            _refuse_actions_and_services(name)
            raise SettingError(
                f'the definition of {name} is not in the bag, and it is not a standard type. '
                f'Source a workspace that has {package}, or give --msg-path the folder with '
                f'{leaf}.msg')

    def _register(self, name: str, text: str, syntax: str, source: str) -> None:
        # The parser of .msg files would take this for the name of a nested type.
        if syntax.endswith('msg') and re.search(r'(?m)^\s*wstring\b', text):
            raise _unsupported_field(name, 'wstring')
        try:
            if syntax.endswith('msg'):
                self.store.register(get_types_from_msg(text, name))
                return
            # The parser refuses #include. Included types are in the text, or are looked up later.
            idl = re.sub(r'(?m)^#include .*$', '', text)
            for part in filter(str.strip, re.split(r'={80}\nIDL: .*\n', idl)):
                self.store.register(get_types_from_idl(part))
        except Exception as error:  # the parsers assert, and the store compiles what they give
            _refuse_actions_and_services(name)
            reason = str(error).partition('\n')[0].rstrip(':.') or type(error).__name__
            raise SettingError(
                f'the definition of {name} in {source} cannot be read ({reason})') from None


_type = cache(_Type)


def _unsupported_field(name: str, primitive: str) -> SettingError:
    return SettingError(
        f'{name} has a {primitive} field, which is not supported in recordings because '
        'middlewares encode it in different ways. Play the bag with ros2 bag play, and give the '
        'topic to the node or to quat_euler echo')


def _refuse_actions_and_services(name: str) -> None:
    """Raise SettingError for a type that ROS generates, and for which no .msg file exists."""
    for folder, what in _GENERATED_TYPES.items():
        if f'/{folder}/' in name:
            raise SettingError(
                f'{name} belongs to {what}. Action feedback and service events are not supported '
                'in recordings. Publish the orientation on an ordinary topic, and record that',
            ) from None
