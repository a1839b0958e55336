"""The settings as command-line flags."""

import argparse
from collections.abc import Sequence
import re
from typing import Any, NoReturn

from quat_euler_node.settings import SETTINGS, Scope, definitions, parsing

_NEGATIVE = re.compile(r'-(\.?\d|inf|nan|--$)', re.IGNORECASE)
_SWITCHES = {
    '--' + name.replace('_', '-'): name
    for name, setting in SETTINGS.items() if setting.parser is parsing.BOOLEAN}
_NUMBER = re.compile(r'[\s\[(]*[-+]?\.?\d[\d.eE+-]*[,\])]?')


class CommandError(Exception):
    """A command that cannot go on. The message says why, and what to do."""


class CommandParser(argparse.ArgumentParser):
    """A parser that reports a mistake in one line, with the nearest flag for a misspelt one."""

    def __init__(self, **options: Any) -> None:
        """Refuse abbreviations, which a later flag could make ambiguous."""
        self._flags: list[str] = []
        super().__init__(allow_abbrev=False, **options)

    def add_argument(self, *names: Any, **options: Any) -> argparse.Action:
        """Add an argument, and remember its flags."""
        action = super().add_argument(*names, **options)
        self._flags += action.option_strings
        return action

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Look for misspelt flags first, as their values would be taken for other arguments."""
        if ' ' in self.prog:  # a subcommand
            for flag in (word.partition('=')[0] for word in args if re.match(r'--\w', word)):
                if flag not in self._flags:
                    guess = parsing.nearest(flag, self._flags)
                    hint = f'; did you mean {guess}?' if guess else ''
                    self.error(f'there is no flag {flag}{hint}')
        return super().parse_known_args(args, namespace)

    def error(self, message: str) -> NoReturn:
        """Exit with one line."""
        self.exit(2, f'{self.prog}: {message} (see --help)\n')


def add_settings(parser: argparse.ArgumentParser, scope: Scope) -> None:
    """Add a flag for each setting of a scope."""
    for name, setting in definitions(scope).items():
        flag = '--' + name.replace('_', '-')
        if setting.parser is parsing.BOOLEAN:
            parser.add_argument(flag, action=argparse.BooleanOptionalAction, help=setting.help)
        else:
            parser.add_argument(flag, metavar='VALUE', help=setting.describe())


def given_settings(arguments: argparse.Namespace, scope: Scope) -> dict[str, object]:
    """Return the values of the flags that were given."""
    values = {name: getattr(arguments, name) for name in definitions(scope)}
    return {name: value for name, value in values.items() if value is not None}


def split_ros_arguments(argv: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return our own words, and those from each --ros-args up to the next --."""
    ours: list[str] = []
    theirs: list[str] = []
    words = ours
    for word in argv:
        if word == '--ros-args':
            ours.append(word)  # so that a command that takes none says so
            words = theirs
        words.append(word)
        if word == '--':
            words = ours
    return ours, theirs


def seconds(text: str) -> float:
    """Read a duration, for argparse."""
    try:
        if parsing.number(text) > 0:
            return parsing.number(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f'it takes a number above 0, not {text.strip()}')


def tidy(argv: Sequence[str]) -> list[str]:
    """Rewrite what people type and argparse would refuse."""
    # A leading space keeps argparse from taking -1e-3 or -90,0,0 for a flag.
    words = [f' {word}' if _NEGATIVE.match(word) else word for word in argv]
    result = []
    while words:
        word = words.pop(0)
        flag, equals, value = word.partition('=')
        if re.fullmatch(r'--[\w-]+', flag):
            flag = flag.lower().replace('_', '-')
            word = flag + equals + value
        if word == '--mount-rpy-deg' and all(map(_NUMBER.fullmatch, words[:3])):
            word, words = f'{word}={" ".join(words[:3])}', words[3:]
        elif word in _SWITCHES and words and words[0].strip().lower() in ('true', 'false'):
            equals, value = '=', words.pop(0)
        if flag in _SWITCHES and equals:
            is_on = SETTINGS[_SWITCHES[flag]].parse(value, _SWITCHES[flag])
            word = flag if is_on else f'--no-{flag[2:]}'
        result.append(word)
    return result
