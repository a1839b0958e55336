"""Reading values as people type them: any letter case, stray spaces, a list in one string."""

from collections.abc import Callable, Collection, Iterable
from difflib import get_close_matches
import math
import re
from typing import Any, NamedTuple

import numpy as np

MAX_NAMES = 200

_TRUE, _FALSE = ('true', 'yes', 'y', 'on', '1'), ('false', 'no', 'n', 'off', '0')


class Parser(NamedTuple):
    """A function that cleans a value or raises, and what it accepts, in words."""

    clean: Callable[[Any], Any]
    accepts: str


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known word that `word` is most likely a misspelling of."""
    by_lower_case = {name.lower(): name for name in known}
    matches = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def text(value: object) -> str:
    """Return a string, or a name made of digits, without spaces or quotes around it."""
    if isinstance(value, bool) or not isinstance(value, (str, int)):
        raise TypeError(value)
    return str(value).strip().strip('\'"').strip()


def word(value: object) -> str:
    """Return a keyword in lower case and with _ between its parts, or 'auto' for a blank."""
    return re.sub(r'[-\s]+', '_', text(value).lower()) or 'auto'


def choice(options: Collection[str], accepts: str = '') -> Parser:
    """Accept one of some words. Where 'auto' is one, a blank means it too."""
    def clean(value: object) -> str:
        if word(value) not in options:
            raise ValueError(value)
        return word(value)

    *others, last = options
    return Parser(clean, accepts or f'{", ".join(others)} or {last}')


def matching(pattern: str, accepts: str) -> Parser:
    """Accept a blank, or text that fits a regular expression."""
    def clean(value: object) -> str:
        if text(value) and not re.fullmatch(pattern, text(value), re.ASCII):
            raise ValueError(value)
        return text(value)

    return Parser(clean, accepts)


def real(value: Any) -> float:
    """Return a float, which may be NaN or infinite."""
    if isinstance(value, (bool, np.bool_)):
        raise TypeError(value)
    if isinstance(value, str):
        value = text(value).replace('\N{MINUS SIGN}', '-')
    return float(value)


def number(value: Any) -> float:
    """Return a finite float."""
    if not math.isfinite(real(value)):
        raise ValueError(value)
    return real(value)


def number_in(low: float, high: float) -> Parser:
    """Accept a number from `low` up to, but not including, `high`."""
    def clean(value: Any) -> float:
        if not low <= number(value) < high:
            raise ValueError(value)
        return number(value)

    return Parser(clean, f'a number from {low} to below {high}')


def whole_number_in(low: int, high: int) -> Parser:
    """Accept a whole number from `low` to `high`."""
    def clean(value: Any) -> int:
        if not (number(value).is_integer() and low <= number(value) <= high):
            raise ValueError(value)
        return int(number(value))

    return Parser(clean, f'a whole number from {low} to {high}')


def items(value: Any) -> list[Any]:
    """Return the items of a list, or of a list written as one string."""
    if not isinstance(value, str):
        return list(value)
    inside = text(value).strip('[]() ')
    # One separator only, so that the decimal comma in '1,5 0' is an error and not three numbers.
    return inside.split(',') if ',' in inside else inside.split()


def _boolean(value: object) -> bool:
    if word(str(value)) not in _TRUE + _FALSE:
        raise ValueError(value)
    return word(str(value)) in _TRUE


def _three_numbers(value: Any) -> tuple[float, float, float]:
    first, second, third = map(number, items(value))
    return first, second, third


def _names(value: Any) -> tuple[str, ...]:
    names = tuple(map(text, items(value)))
    if len(set(names)) < len(names) or len(names) > MAX_NAMES:
        raise ValueError(value)
    if not all(re.fullmatch(r'[A-Za-z]\w*', name, re.ASCII) for name in names):
        raise ValueError(value)
    return names


BOOLEAN = Parser(_boolean, 'true or false')
NUMBER = Parser(number, 'a finite number')
THREE_NUMBERS = Parser(_three_numbers, 'three finite numbers, such as [180.0, 0.0, 90.0]')
NAMES = Parser(
    _names,
    f'a list of up to {MAX_NAMES} different names of letters, digits and _, such as [imu, odom]')
FRAME = Parser(
    lambda value: text(value).lstrip('/'),
    'a frame name (in quotes, if YAML would read it as a boolean or a number)')
