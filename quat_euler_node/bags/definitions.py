"""The message types of a bag, from the definitions in it or from those that it lacks."""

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
_MOST_PADDING = 3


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


def guard_for(connection: Connection) -> Callable[[bytes], None] | None:
    """
    Return a check for the messages of a connection, if their definition is borrowed from files.

    It raises BagError for one that does not fit, unless that is a short one after some that did:
    a reader drops such a message as truncated. What cannot be measured, a deserializer checks.
    """
    try:
        found = _type(connection.msgtype, connection.msgdef)
    except SettingError:
        return None  # whoever asks for a reader is told
    if not found.files or connection.msgdef.encoding != 'cdr' or not cdr.can_walk(found.schema):
        return None
    sizes: set[int] = set()

    def guard(data: bytes) -> None:
        if len(data) in sizes or data[:2] not in cdr.BYTE_ORDERS:
            return
        try:
            size = cdr.measure(found.schema, data)
        except DropError:
            if sizes:
                return
            misfit = f'a message of {len(data):,} bytes is too short for it, or laid out otherwise'
        else:
            if len(data) <= size + _MOST_PADDING:
                sizes.add(len(data))
                return
            misfit = f'it accounts for {size:,} of the {len(data):,} in a message'
        raise BagError(
            f'{connection.topic}: the definition of {connection.msgtype} in '
            f'{", ".join(map(str, found.files))} does not fit the recorded bytes: {misfit}. '
            'Give --msg-path the version that was recorded')

    return guard


class _Type:
    """One type with all that it nests, apart from the rest: a bad one spoils no other topic."""

    def __init__(self, name: str, definition: Definition) -> None:
        if definition.encoding not in _STANDARD:
            raise SettingError(
                f'its messages are encoded as {definition.encoding or "nothing stated"}, and only '
                f'{" and ".join(_STANDARD)} can be read')
        if not name:
            raise SettingError('it has no schema, so the type of its messages is unknown')
        self.store = get_typestore(Stores.EMPTY)
        self.files: list[Path] = []  # from which definitions were borrowed
        self._definition = definition
        if definition.text.strip() and definition.syntax.endswith(('msg', 'idl')):
            self._register(name, definition.text, definition.syntax, 'the bag')
        self.schema = self._struct(name, ())

    def _struct(self, name: str, outer: tuple[str, ...]) -> Struct:
        if name in outer:
            raise SettingError(f'the definition of {name} contains itself')
        if name not in self.store.fielddefs:
            self._borrow(name)
        return Struct(name, {
            field: self._kind(node, (*outer, name))
            for field, node in self.store.fielddefs[name][1]})

    def _kind(self, node: 'FieldDesc', outer: tuple[str, ...]) -> Kind:
        if node[0] == Nodetype.BASE:
            return node[1][0]
        if node[0] == Nodetype.NAME:
            return self._struct(node[1], outer)
        element, length = node[1]
        return Array(self._kind(element, outer), length if node[0] == Nodetype.ARRAY else None)

    def _borrow(self, name: str) -> None:
        """Define a type from the first place that can, the surest first."""
        package, leaf = name.partition('/')[0], name.rpartition('/')[2]
        standard = _standard_types(_STANDARD[self._definition.encoding]).fielddefs
        msg_path = self._definition.msg_path
        file = msg_path and msg_path.find(package, leaf)
        if not file and name in standard:
            self.store.register({name: standard[name]})
            return
        file = file or (msg_path and msg_path.find(ANY_PACKAGE, leaf))
        if file := file or find_installed(package, leaf):
            self._register(name, read_text(file), file.suffix, str(file))
            self.files.append(file)
        if name not in self.store.fielddefs:
            raise SettingError(
                f'the definition of {name} is not in the bag, and it is no standard type. Source '
                f'a workspace that has {package}, or give --msg-path the folder with {leaf}.msg')

    def _register(self, name: str, text: str, syntax: str, source: str) -> None:
        try:
            if syntax.endswith('msg'):
                self.store.register(get_types_from_msg(text, name))
                return
            # Included files follow in the text or are borrowed. The parser refuses the directive.
            idl = re.sub(r'(?m)^#include .*$', '', text)
            for part in filter(str.strip, re.split(r'={80}\nIDL: .*\n', idl)):
                self.store.register(get_types_from_idl(part))
        except Exception as error:  # the parsers assert, and the store compiles what they give
            reason = str(error).partition('\n')[0].rstrip(':.') or type(error).__name__
            raise SettingError(
                f'the definition of {name} in {source} cannot be read ({reason})') from None


_type = cache(_Type)
