"""Finding the frame that somebody probably meant."""

from collections.abc import Iterable
import re

# Many frames end in one of these, and people often leave it out.
_SUFFIXES = '_link', '_frame'

_NUMBER = re.compile(r'\d+')


def similar_frame(wanted: str, frames: Iterable[str]) -> str | None:
    """Return a frame that differs only by case, a namespace, a usual suffix or one typo."""
    stem = _stem(wanted)
    similar = [
        frame for frame in frames
        if _stem(frame) == stem or _is_typo(frame.lower(), wanted.lower())]
    # tag_3 is no misspelling of tag_4, and robot1/map is none of robot2/map.
    without_numbers = _NUMBER.sub('#', wanted)
    return min((frame for frame in similar if _NUMBER.sub('#', frame) != without_numbers),
               default=None)


def _stem(frame: str) -> str:
    stem = frame.lower().rpartition('/')[2]
    for suffix in _SUFFIXES:
        stem = stem.removesuffix(suffix)
    return stem


def _is_typo(first: str, second: str) -> bool:
    """Return whether one letter is wrong, added or missing, or two neighbours are swapped."""
    if abs(len(first) - len(second)) > 1:
        return False
    while first and first[:1] == second[:1]:
        first, second = first[1:], second[1:]
    is_swapped = first[:2] == second[1::-1] and first[2:] == second[2:]
    return is_swapped or first[1:] in (second[1:], second) or first == second[1:]
