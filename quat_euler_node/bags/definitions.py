"""The message types of a bag, from the definitions stored in it."""

from functools import cache, partial
import re
from typing import Any

from rosbags.interfaces import Connection, ConnectionExtRosbag1, MessageDefinitionFormat, Nodetype
from rosbags.typesys import (
    Stores,
    TypesysError,
    get_types_from_idl,
    get_types_from_msg,
    get_typestore,
)

from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.readers import BytesReader, DeserializingReader
from quat_euler_node.messages.schema import Array, Kind, Struct
from quat_euler_node.settings import SettingError, Settings


def schema_of(connection: Connection) -> Struct:
    """
    Describe the type of a connection.

    :raise SettingError: if the bag does not define it and it is no standard type.
    """
    try:
        return _struct(_typestore(connection.msgtype, connection.msgdef), connection.msgtype)
    except KeyError as error:
        raise SettingError(
            f'the definition of {error.args[0]} is not in the bag, and it is no standard type. '
            'Record with ROS 2 Iron or newer, which stores definitions') from None
    except TypesysError as error:
        raise SettingError(
            f'the definition of {connection.msgtype} in the bag cannot be read '
            f'({str(error).splitlines()[0]})') from None


def reader_for(connection: Connection, settings: Settings) -> DeserializingReader:
    """
    Return a reader for the messages of a connection.

    :raise SettingError: if its type is unknown, or the settings pick no quaternion in it.
    """
    layout = Layout(schema_of(connection), settings)
    store = _typestore(connection.msgtype, connection.msgdef)
    if isinstance(connection.ext, ConnectionExtRosbag1):
        deserialize = partial(store.deserialize_ros1, typename=connection.msgtype)
        return DeserializingReader(layout, deserialize)
    return BytesReader(layout, partial(store.deserialize_cdr, typename=connection.msgtype))


@cache
def _typestore(name: str, definition: Any) -> Any:
    """Give each type a store of its own, so that one bad definition spoils no other topic."""
    if definition.format == MessageDefinitionFormat.NONE or not definition.data:
        return _standard_types()
    store = get_typestore(Stores.EMPTY)
    if definition.format == MessageDefinitionFormat.MSG:
        store.register(get_types_from_msg(definition.data, name))
    else:
        # The included files follow in the same definition, and the parser refuses the directive.
        idl = re.sub(r'(?m)^#include .*$', '', definition.data)
        for text in filter(str.strip, re.split(r'={80}\nIDL: .*\n', idl)):
            store.register(get_types_from_idl(text))
    return store


@cache
def _standard_types() -> Any:
    return get_typestore(Stores.ROS2_HUMBLE)  # the last release that stored no definitions


def _struct(store: Any, name: str) -> Struct:
    return Struct(name, {field: _kind(store, node) for field, node in store.fielddefs[name][1]})


def _kind(store: Any, node: Any) -> Kind:
    category, details = node
    if category == Nodetype.BASE:
        return str(details[0])
    if category == Nodetype.NAME:
        return _struct(store, details)
    element, length = details
    return Array(_kind(store, element), length if category == Nodetype.ARRAY else None)
