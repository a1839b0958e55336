"""
Which reading of a message its motion supports.

Each window votes for or against each reading, so a jump or a bump costs one vote and no more.
Of the readings that do about as well as the best, the one that takes the commonest mistakes wins.
"""

from enum import Enum
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks import windows
from quat_euler_node.checks.readings import GYROS, ORDERS, UPS, Reading, compare_turns, leans
from quat_euler_node.checks.windows import ENOUGH

# A window is against a reading if its turn is off by this much: by _STRICT where another reading
# fits four times better, and else by _LENIENT, which is a lag of 38° of phase or a factor of 1.9.
_STRICT, _LENIENT = 0.25, 0.65

# A reading fits if at most the first share of windows is against it, and fails from the second.
_FITS, _FAILS = 0.4, 0.7

# How unlikely each mistake is. Any other order of the fields, or direction of up, counts as _RARE.
_ORDER_COSTS, _RARE = {'xyzw': 1.0, 'wxyz': 1.0, 'yzwx': 1.6}, 3.0
_INVERSE_COST, _Z_COST, _UNIT_COST, _FRAME_COST = 1.0, 1.05, 1.0, 1.2

# A world with z down is half as unlikely if the sensor's own z points down too.
_Z_COST_IF_UPRIGHT = 0.55


class Subject(NamedTuple):
    """How a message is being read, and what can be changed about that."""

    holds: str
    inverse: bool
    up: int  # an index into UPS
    is_array: bool
    uses_gyro: bool  # whether the unit and the axes of the angular velocity matter

    @property
    def reading(self) -> Reading:
        """The reading that the settings ask for."""
        return Reading(ORDERS.index((self.holds, self.inverse)), 0, self.up)


class Outcome(Enum):
    """What the windows say about the reading that the settings ask for."""

    FITS = 'as far as they go, they agree with it'
    UNCLEAR = 'too many are against it to pass it, and too few to fail it'
    MENDABLE = 'it is wrong, and another is right'
    AMBIGUOUS = 'it is wrong, and it takes more motion to tell which is right'
    UNEXPLAINED = 'none is right'


class Judgement(NamedTuple):
    """An outcome, and the evidence for it."""

    outcome: Outcome
    given: Reading
    best: Reading
    others: list[Reading]  # those that fit as well as the best
    turns: int  # how many windows could tell turns apart, and how many felt gravity
    weights: int
    errors: np.ndarray  # the medians, by order and gyro, and by order and up
    leans: np.ndarray
    leans_fit: np.ndarray


def is_plainly_sound(turning: np.ndarray, latest: np.ndarray, subject: Subject) -> bool:
    """Return whether so few windows are against the given reading that no other need be tried."""
    order, _, up = subject.reading
    only = slice(order, order + 1)
    if len(turning) >= ENOUGH:
        turns = compare_turns(turning, subject.holds, only)
        if ((turns.error > _STRICT) & turns.matters)[:, 0, 0].sum() >= ENOUGH:
            return False
    weighed = _with_gravity(latest)
    lean = leans(weighed, subject.holds, only)[:, 0, up] - weighed[:, windows.ALLOWANCE]
    return bool((lean > windows.LEAN).sum() < ENOUGH)


def judge(turning: np.ndarray, any_kind: np.ndarray, subject: Subject) -> Judgement:
    """Judge by windows in which the quaternion turned, and by windows of any kind."""
    weighed = _with_gravity(any_kind)
    judgement = _judge(turning, weighed, subject)
    # Where gravity has been taken out, a steady 1 m/s² looks like gravity in g.
    if len(weighed) and weighed[0, windows.UNIT] == 1 and judgement.outcome is not Outcome.FITS:
        is_rare = _costs(subject, weighed)[judgement.best] >= _RARE
        if judgement.outcome is not Outcome.MENDABLE or is_rare:
            return _judge(turning, weighed[:0], subject)
    return judgement


def _with_gravity(rows: np.ndarray) -> np.ndarray:
    for unit in windows.UNITS:
        found = rows[rows[:, windows.UNIT] == unit]
        if len(found) >= max(len(rows) / 2, ENOUGH):
            return found
    return rows[:0]


def _judge(turning: np.ndarray, weighed: np.ndarray, subject: Subject) -> Judgement:
    turns, lean = compare_turns(turning, subject.holds), leans(weighed, subject.holds)
    errors, lean_medians = _median(turns.error), _median(lean)
    against = (turns.error > np.clip(4 * errors.min(), _STRICT, _LENIENT)) & turns.matters
    # From here on, each array is by order, gyro and up.
    misses = against.sum(axis=0)[:, :, None]
    excess = lean - weighed[:, None, None, windows.ALLOWANCE]
    tips = (excess > windows.LEAN).sum(axis=0)[:, None, :]
    miss_share, tip_share = misses / max(len(turning), ENOUGH), tips / max(len(weighed), 1)
    costs = _costs(subject, weighed)
    is_possible = np.isfinite(costs)
    fits = (miss_share <= _FITS) & (tip_share <= _FITS) & is_possible

    given = best = subject.reading
    if not subject.uses_gyro:
        given = best = given._replace(gyro=int(misses[given.order, :, 0].argmin()))
    others: list[Reading] = []
    given_misses = misses[given.order, given.gyro, 0]
    is_upset = tip_share[given.order, 0, given.up] >= _FAILS
    if not fits.any():
        all_fail = ((miss_share >= _FAILS) & (misses >= ENOUGH) | (tip_share >= _FAILS))
        is_wrong = is_upset or given_misses >= max(ENOUGH, _FAILS * len(turning))
        is_hopeless = is_wrong and all_fail[is_possible].all()
        outcome = Outcome.UNEXPLAINED if is_hopeless else Outcome.UNCLEAR
    else:
        fewest, slack = np.where(fits, misses, np.inf).min(), 0.02 * len(turning)
        as_good = fits & (misses <= 1.5 * fewest + 3 + slack)
        ranks = np.where(as_good, costs + (miss_share + tip_share), np.inf)
        ranked = [
            Reading(*map(int, np.unravel_index(index, ranks.shape)))
            for index in np.argsort(ranks, axis=None, kind='stable')[:as_good.sum()]]
        if as_good[given]:
            outcome, others = Outcome.FITS, [reading for reading in ranked if reading != given]
        elif is_upset or given_misses >= 2 * fewest + ENOUGH + slack:
            best, *others = ranked
            is_alone = all(costs[other] > costs[best] + 0.5 for other in others)
            is_sure = len(turning) >= ENOUGH or (is_alone and costs[best] < 1.5)
            outcome = Outcome.MENDABLE if is_sure else Outcome.AMBIGUOUS
        else:
            outcome = Outcome.UNCLEAR
    clear = int(turns.is_clear[:, best.order, best.gyro].sum())
    return Judgement(
        outcome, given, best, others, clear, len(weighed), errors, lean_medians,
        tip_share[:, 0] <= _FITS)


def _costs(subject: Subject, weighed: np.ndarray) -> np.ndarray:
    """Return how unlikely each reading is, by order, gyro and up: infinite with no setting."""
    orders = [
        (0 if holds == subject.holds else _ORDER_COSTS.get(holds, _RARE))
        + _INVERSE_COST * (inverse != subject.inverse)
        + (np.inf if subject.is_array and holds not in ('xyzw', 'wxyz') else 0)
        for holds, inverse in ORDERS]
    gyros = [
        (_UNIT_COST * (scale != 1) + _FRAME_COST * in_world) * subject.uses_gyro
        for scale, in_world in GYROS]
    ups = [0 if up == subject.up else _Z_COST if up < 2 else _RARE for up in range(len(UPS))]
    force = weighed[:, windows.FORCE].sum(axis=0)
    if subject.up == 0 and force[2] < -0.7 * windows.length(force):
        ups[1] = _Z_COST_IF_UPRIGHT
    return np.add.outer(np.add.outer(orders, gyros), ups)


def _median(values: np.ndarray) -> np.ndarray:
    return np.median(values, axis=0) if len(values) else np.zeros(values.shape[1:])
