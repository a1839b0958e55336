"""A status as a short text that rviz can print, and its colour."""

import re
import textwrap
import unicodedata

from quat_euler_node.core.quaternions import Triple
from quat_euler_node.monitors.status import Status
from quat_euler_node.problems import State

WARNING_COLOUR, ERROR_COLOUR = (1.0, 0.75, 0.0), (1.0, 0.15, 0.15)

# As much as fits above the values in the view of `rviz:=true`.
_LINE_LENGTH, _MAX_LINES = 46, 3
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
    lines = _wrap(worst, reason)
    if lines[-1].endswith(_ELLIPSIS):
        lines = _wrap(worst, _END_OF_CLAUSE.split(reason)[0])
    if others:
        lines.append('also ' + ', '.join(state.value for state in others))
    return '\n'.join(lines)


def _wrap(state: State, reason: str) -> list[str]:
    if not reason:
        return [state.value]
    return textwrap.wrap(
        f'{state.value}: {reason}', _LINE_LENGTH, max_lines=_MAX_LINES, placeholder=_ELLIPSIS)


def _to_ascii(text: str) -> str:
    """Spell out the symbols, drop the accents, and put a question mark for what remains."""
    decomposed = unicodedata.normalize('NFKD', text.translate(_SPELLINGS))
    letters = ''.join(letter for letter in decomposed if not unicodedata.combining(letter))
    return letters.encode('ascii', 'replace').decode()
