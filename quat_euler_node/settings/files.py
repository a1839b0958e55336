"""What parameter files hold for one node, read without the help of ROS."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
import os
import re
from typing import Any

import yaml

from quat_euler_node.settings.table import SettingError

# Limits, far above any robot's file. Aliases count as what they stand for.
MAX_BYTES, MAX_LEVELS, MAX_VALUES = 1_000_000, 32, 100_000

_TOO_DEEP = f'is nested deeper than the limit of {MAX_LEVELS} levels'
_BaseLoader: Any = getattr(yaml, 'CBaseLoader', yaml.BaseLoader)


class _Loader(_BaseLoader):
    """Reads a mapping as a tuple of pairs, because rcl merges the keys that are repeated."""

    def construct_mapping(self, node: Any, deep: bool = False) -> tuple[Any, ...]:
        return tuple(self.construct_pairs(node, deep))


class LimitError(SettingError):
    """A parameter file or value that is too large to be read safely."""


def read_sections(path: str) -> dict[str, dict[str, Any]]:
    """
    Return a file's parameters, as text and with dotted names, by the node name they are under.

    :raise SettingError: if the file is missing, is not YAML, or is past a limit.
    """
    try:
        with open(path, 'rb') as file:
            tree = _load(file.read(MAX_BYTES + 1), f'the parameter file {path}')
    except OSError as error:
        raise SettingError(
            f'the parameter file {path} cannot be read ({error.strerror}); check its path'
        ) from None
    except yaml.YAMLError as error:
        raise SettingError(
            f'the parameter file {path} is not valid YAML ({" ".join(str(error).split())}); '
            'save it as UTF-8 and indent it with spaces') from None
    sections: dict[str, dict[str, Any]] = {}
    for keys, value in _leaves(tree, ()):
        if 'ros__parameters' in keys[:-1]:
            split = keys.index('ros__parameters')
            node = '/' + '/'.join(keys[:split]).strip('/')
            sections.setdefault(node, {})['.'.join(keys[split + 1:])] = value
    return sections


def values_for(sections: dict[str, dict[str, Any]], node: str) -> dict[str, Any]:
    """Return the parameters that apply to a fully qualified node name, wildcards included."""
    values: dict[str, Any] = {}
    for name, section in sections.items():
        pattern = re.escape(name).replace(r'/\*\*', r'(/\w+)*').replace(r'/\*', r'/\w+')
        if re.fullmatch(pattern, node):
            values |= section
    return values


def repeated_values(argv: Sequence[str], node: str) -> dict[str, Any]:
    """
    Return the last value, as text, of each parameter that a command line gives more than once.

    rcl lets an earlier integer win over a later float, and an earlier file over a later one
    that repeats the name of an earlier section.
    """
    seen: set[str] = set()
    repeated: dict[str, Any] = {}
    for values in command_line_values(argv, node):
        repeated |= {name: value for name, value in values.items() if name in seen}
        seen.update(values)
    return repeated


def command_line_values(argv: Sequence[str], node: str) -> Iterator[dict[str, Any]]:
    """Yield what each --params-file and each -p gives a node, as text."""
    for flag, argument in pairwise(argv):
        with suppress(SettingError, yaml.YAMLError):  # rcl has the last word on these
            if flag == '--params-file':
                yield values_for(read_sections(argument), node)
            elif flag in ('-p', '--param'):
                target, _, text = argument.partition(':=')
                owner, _, name = target.rpartition(':')
                section = {name: _load(text, name)}
                yield values_for({'/' + (owner or '**').lstrip('/'): section}, node)


def refuse_octal(values: dict[str, Any]) -> None:
    """Raise SettingError for a number such as 045, which the node would get as 37."""
    for name, value in values.items():
        for text in value if isinstance(value, list) else [value]:
            is_octal = re.fullmatch(r'[-+]?0+[1-7][0-7]+', str(text))
            if is_octal and not name.endswith('_frame'):
                raise SettingError(
                    f'{name} has the value {text}, which ROS reads as octal: {int(text, 8)}. '
                    'Leave out the leading zero')


def refuse_oversized(argv: Sequence[str]) -> None:
    """Raise LimitError if a command line's files or values are past a limit."""
    for flag, argument in pairwise(argv):
        try:
            if flag == '--params-file' and os.path.isfile(argument):  # a pipe can be read once
                read_sections(argument)
            elif flag in ('-p', '--param'):
                name, _, text = argument.partition(':=')
                _load(text, f'the value of {name}')
        except LimitError:
            raise
        except (SettingError, yaml.YAMLError):
            pass  # rcl has the last word on these


def _load(text: bytes | str, what: str) -> object:
    """Read YAML as text, after measuring it in a pass that neither recurses nor expands."""
    if len(text) > MAX_BYTES:
        raise LimitError(f'{what} is larger than the limit of {MAX_BYTES:,} bytes')
    try:
        _measure(text, what)
    except yaml.YAMLError as error:
        if 'nesting' not in str(error):  # libyaml looks ahead, and may meet its own limit first
            raise
        raise LimitError(f'{what} {_TOO_DEEP}') from None
    return yaml.load(text, _Loader)


def _measure(text: bytes | str, what: str) -> None:
    values = 0
    anchors: dict[str, tuple[int, int]] = {}  # the values and the levels that each stands for
    opened: list[tuple[str, int]] = []  # each open collection's anchor, and the values before it
    heights = [0]  # the most levels yet in the document, and in each open collection
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor or '', values))
            anchors[event.anchor or ''] = 1, MAX_LEVELS + 1  # one that holds itself has no end
            heights.append(0)
            size, height = 1, 0
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            size, height = 0, heights.pop() + 1
            anchors[anchor] = values - before, height
        elif isinstance(event, yaml.AliasEvent):
            size, height = anchors.get(event.anchor or '', (1, 0))
        else:
            size, height = 1, 0
        values += size
        heights[-1] = max(heights[-1], height)
        if len(opened) + height > MAX_LEVELS:
            raise LimitError(f'{what} {_TOO_DEEP}')
        if values > MAX_VALUES:
            raise LimitError(
                f'{what} holds more than the limit of {MAX_VALUES:,} values, aliases included')


def _leaves(tree: Any, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(tree, tuple):
        for key, value in tree:
            yield from _leaves(value, (*keys, str(key)))
    else:
        yield keys, tree
