"""Convert one quaternion."""

import argparse

from quat_euler_node.cli.options import CommandError, add_settings, read_settings
from quat_euler_node.converter import Converter
from quat_euler_node.settings import Scope, parsing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        'numbers', nargs='+', metavar='NUMBER', help='X Y Z W, or W X Y Z with --order wxyz.')
    add_settings(parser, Scope.CONVERTER)


def run(arguments: argparse.Namespace) -> None:
    """Print a line for each angle."""
    settings = read_settings(arguments, Scope.CONVERTER)
    converter = Converter(**settings.values(Scope.CONVERTER))
    typed = ' '.join(word.strip() for word in arguments.numbers)
    try:
        a, b, c, d = map(parsing.real, parsing.items(typed))
    except ValueError:
        raise CommandError(f'the quaternion is {typed!r}; it takes four numbers') from None
    try:
        angles = converter((a, b, c, d))
    except ValueError as error:
        raise CommandError(error) from None
    for name, angle in zip(converter.names, angles, strict=True):
        print(f'{name:<8} {angle: .15g} {"deg" if settings.degrees else "rad"}')
