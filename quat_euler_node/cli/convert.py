"""Convert one quaternion."""

import argparse
import math
import re
import sys

from quat_euler_node.cli.options import CommandError, add_settings, given_settings
from quat_euler_node.cli.readout import UNITS
from quat_euler_node.converter import Converter
from quat_euler_node.core.quaternions import LENGTH_TOLERANCE
from quat_euler_node.settings import Scope, Settings, parsing

# A label is followed by : in YAML and JSON, and by = where Python prints a message.
_LABEL = re.compile(r"""["']?\b([a-z_]\w*)["']?\s*[:=]""")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        'numbers', nargs='*', metavar='NUMBER',
        help='X Y Z W, or W X Y Z with --order wxyz, or "x: 0 y: 0 z: 0 w: 1" in any order. '
             'Default: read from standard input.')
    add_settings(parser, Scope.CONVERTER)


def run(arguments: argparse.Namespace) -> None:
    """Print a line for each angle."""
    settings = Settings().updated(given_settings(arguments, Scope.CONVERTER))
    typed = ' '.join(arguments.numbers)
    if typed in ('', '-'):
        if sys.stdin.isatty():
            print('Paste a quaternion, then press Ctrl-D.', file=sys.stderr)
        typed = sys.stdin.read()
    typed = ' '.join(typed.replace('---', ' ').lstrip('\N{ZERO WIDTH NO-BREAK SPACE}').split())
    try:
        if _LABEL.search(typed.lower()):
            settings, values = settings.updated({'order': 'xyzw'}), _by_label(typed.lower())
        else:
            values = parsing.items(typed)
        a, b, c, d = map(parsing.real, values)
    except ValueError:
        shown = typed if len(typed) < 80 else f'{typed[:75]} ...'
        raise CommandError(
            f'the quaternion is {shown!r}; it takes four numbers, or x, y, z and w with one each'
        ) from None

    converter = Converter(**settings.values(Scope.CONVERTER))
    try:
        angles = converter((a, b, c, d))
    except ValueError as error:
        raise CommandError(error) from None
    for name, angle in zip(converter.names, angles, strict=True):
        print(f'{name:<8} {angle: .15g} {UNITS[settings.degrees]}')
    length = math.hypot(a, b, c, d)
    if abs(length - 1) > LENGTH_TOLERANCE:
        print(f'note: its length is {length:.4g}, not 1. Is this a quaternion?', file=sys.stderr)
    if re.search(r'orientation_covariance\W*-1\b', typed):
        print('note: orientation_covariance[0] is -1, which means no orientation', file=sys.stderr)


def _by_label(text: str) -> list[str]:
    """Return x, y, z and w from a text that may hold the rest of one message too."""
    words = _LABEL.split(text)
    labels, values = words[1::2], [word.strip(' ,;{}()[]') for word in words[2::2]]
    # Any other label parts the quaternion from the x, y and z of a vector.
    letters = ''.join(label if label in ('x', 'y', 'z', 'w') else ' ' for label in labels)
    (group,) = re.finditer(r'[xyz]*w[xyzw]*', letters)
    if sorted(group[0]) != sorted('xyzw'):
        raise ValueError(text)
    return [values[letters.index(letter, group.start())] for letter in 'xyzw']
