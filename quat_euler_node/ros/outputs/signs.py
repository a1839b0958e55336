"""The status and the caption, as short texts that rviz can print."""

import re
import textwrap
import unicodedata

from quat_euler_node.core.conventions import CODES
from quat_euler_node.core.geometry import Geometry
from quat_euler_node.core.quaternions import Triple
from quat_euler_node.monitors.status import Status
from quat_euler_node.problems import State
from quat_euler_node.settings import Settings

WARNING_COLOUR, ERROR_COLOUR = (1.0, 0.75, 0.0), (1.0, 0.15, 0.15)

# As much as fits in the view of `rviz:=true`, beside the next source's picture.
_LINE_LENGTH, _MAX_LINES = 36, 4
_ELLIPSIS = ' ...'

# rviz's font has only ASCII.
_SPELLINGS = str.maketrans({'°': ' deg', '→': '->', '±': '+/-', '²': '^2', 'π': 'pi', 'µ': 'u'})

_END_OF_SENTENCE = re.compile(r'(?<=\.)\s')
_END_OF_CLAUSE = re.compile(r'[,:;]\s|\s\(')


def sign_colour(state: State) -> Triple:
    """Return the colour of a state's diagnostic level. The state is not OK."""
    if state.is_error:
        return ERROR_COLOUR
    return WARNING_COLOUR


def sign_text(status: Status) -> str:
    """
    Return the worst state with its reason, and the names of the others. OK gives a blank.

    The advice is left to the log and /diagnostics, which have room for its conditions too.
    """
    worst, *others = status.states()
    if worst is State.OK:
        return ''
    texts = (problem.text for problem in status.problems if problem.state is worst)
    reason = _END_OF_SENTENCE.split(_to_ascii(next(filter(None, texts), '')))[0]
    lines = [worst.value]
    if reason:
        lines = _wrap(f'{worst.value}: {reason}')
    if lines[-1].endswith(_ELLIPSIS):
        lines = _wrap(f'{worst.value}: {_END_OF_CLAUSE.split(reason)[0]}')
    if others:
        lines += _wrap('also ' + ', '.join(state.value for state in others))
    return '\n'.join(lines)


def caption(topic: str, output: str, settings: Settings, zero: str) -> str:
    """Return what heading counts from, if that is given, and which input and output this is."""
    source = _to_ascii(f'{topic} {settings.child_frame}'.strip())
    return '\n'.join([*_wrap(zero), *_wrap(f'{source} -> {output}')])


def heading_zero(settings: Settings, geometry: Geometry, is_tared: bool) -> str:
    """Say what heading counts from. A four-letter code has no heading, and gives a blank."""
    if settings.convention in CODES:
        return ''
    convention = geometry.convention
    if settings.relative_to:
        zero = _to_ascii(f'the nose of {settings.relative_to}') + ', tared' * is_tared
    elif is_tared:
        zero = 'the tare'
    elif convention.zero_deg:
        zero = 'north'
    elif geometry.axes.letters.startswith('e'):
        zero = 'x'
    else:  # the source's own x points elsewhere
        zero = 'east'
    if settings.heading_offset_deg:
        zero += f', offset {settings.heading_offset_deg:g} deg'
    return f'{convention.names[convention.columns[0]]} from {zero}'


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(text, _LINE_LENGTH, max_lines=_MAX_LINES, placeholder=_ELLIPSIS)


def _to_ascii(text: str) -> str:
    """Spell out the symbols, drop the accents, and put a question mark for what remains."""
    decomposed = unicodedata.normalize('NFKD', text.translate(_SPELLINGS))
    letters = ''.join(letter for letter in decomposed if not unicodedata.combining(letter))
    return letters.encode('ascii', 'replace').decode()
