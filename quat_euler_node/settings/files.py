"""What parameter files hold for one node, read without the help of ROS."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
import re
from typing import Any

import yaml

from quat_euler_node.settings.table import SettingError


def read_sections(path: str) -> dict[str, dict[str, Any]]:
    """
    Return a file's parameters, as text and with dotted names, by the node name they are under.

    :raise SettingError: if the file is missing or is not YAML.
    """
    try:
        tree = yaml.load(Path(path).read_bytes(), yaml.BaseLoader)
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
    for flag, argument in pairwise(argv):
        values = {}
        with suppress(SettingError, yaml.YAMLError):  # rcl took it, and has the last word
            if flag == '--params-file':
                values = values_for(read_sections(argument), node)
            elif flag in ('-p', '--param'):
                target, _, text = argument.partition(':=')
                owner, _, name = target.rpartition(':')
                section = {name: yaml.load(text, yaml.BaseLoader)}
                values = values_for({'/' + (owner or '**').lstrip('/'): section}, node)
        repeated |= {name: value for name, value in values.items() if name in seen}
        seen.update(values)
    return repeated


def _leaves(tree: Any, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(tree, dict):
        for key, value in tree.items():
            yield from _leaves(value, (*keys, key))
    else:
        yield keys, tree
