"""A judgement in plain words, with the settings that would mend the fault."""

from collections.abc import Iterator
from dataclasses import dataclass, field
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.judging import Judgement, Outcome, Subject
from quat_euler_node.checks.readings import GYROS, ORDERS, UPS, Reading, ups_in_body
from quat_euler_node.checks.windows import ENOUGH
from quat_euler_node.core.axes import axes_named
from quat_euler_node.core.quaternions import normalized, rotate

CONSISTENT, INCONSISTENT, UNDECIDED = 'consistent', 'inconsistent', 'undecided'

# Turns that differ by more than this still pass, with a note.
_LOOSE = 0.25

_UP_NAMES = '+z', '-z', '+y', '-y', '+x', '-x'
_MOVE_IT = 'Tilt it and turn it, for ten seconds or more.'


class Finding(NamedTuple):
    """One fault."""

    kind: str
    text: str


@dataclass
class Verdict:
    """Whether a sensor agrees with itself."""

    verdict: str
    findings: list[Finding] = field(default_factory=list)
    settings: dict[str, str | bool] = field(default_factory=dict)
    evidence: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what to do, and what cannot be seen
    is_contradicted: bool = False  # even if the cause is not yet known

    def describe(self) -> str:
        """Return the faults and the settings to try in one line."""
        texts = [finding.text for finding in self.findings] or self.evidence + self.notes
        return ' '.join(texts) + (f' Try {self.launch_arguments()}.' if self.settings else '')

    def launch_arguments(self) -> str:
        """Return the settings as they are typed for a launch file."""
        return ' '.join(f'{name}:={str(value).lower()}' for name, value in self.settings.items())


def frozen(fastest: float) -> Verdict:
    """Return the verdict on a quaternion that stood still, given the gyro's highest reading."""
    moves = f'the gyro reads up to {fastest:.2g} rad/s' if fastest > 0.1 else 'gravity moves'
    text = (f'The quaternion is frozen: it stands still while {moves}. The driver may not '
            'estimate an orientation; try its filtered topic.')
    return Verdict(INCONSISTENT, [Finding('frozen', text)], is_contradicted=True)


def word(
    judgement: Judgement, subject: Subject, rows: np.ndarray, has_gyro: bool, wants_gravity: bool,
) -> Verdict:
    """Put a judgement into words. `rows` are windows of any kind."""
    outcome = judgement.outcome
    verdict = Verdict(INCONSISTENT, evidence=_evidence(judgement), is_contradicted=True)
    if outcome is Outcome.MENDABLE:
        _name_the_faults(verdict, judgement, subject, rows)
    elif outcome is Outcome.UNEXPLAINED:
        verdict.findings.append(Finding('unexplained', (
            'The quaternion disagrees with the gyro or with gravity, and no setting mends that. '
            "Check the driver's scales, axes and stamps.")))
    elif outcome is Outcome.AMBIGUOUS:
        verdict.verdict = UNDECIDED
        verdict.notes.append(
            f'The quaternion contradicts gravity, and only motion can show why. {_MOVE_IT}')
    else:
        verdict.notes += _what_is_missing(judgement, has_gyro, wants_gravity)
        verdict.verdict = UNDECIDED if verdict.notes else CONSISTENT
        verdict.is_contradicted = False
        if not verdict.notes:
            verdict.notes += _caveats(judgement, wants_gravity)
    return verdict


def _caveats(judgement: Judgement, wants_gravity: bool) -> Iterator[str]:
    given = judgement.given
    if judgement.errors[given[:2]] > _LOOSE:
        yield 'That is loose. A filter that lags does this, and so does a wrong scale.'
    if not wants_gravity:
        yield 'This type has no acceleration, so which way is up was not checked.'
    if any(other.order != given.order for other in judgement.others):
        yield ("It hardly tilted, so a mix-up of x and y, or rates about the world's axes, would "
               'not show. Tilt it too, if you can.')


def _what_is_missing(judgement: Judgement, has_gyro: bool, wants_gravity: bool) -> list[str]:
    notes = []
    if judgement.outcome is Outcome.UNCLEAR:
        notes.append(f'The agreement is too poor to pass, and too good to fail. {_MOVE_IT}')
    if not has_gyro:
        notes.append(
            'There is no angular velocity to compare with, or it comes at under 4 Hz. Check a '
            'topic that has one.')
    elif judgement.turns < ENOUGH:
        notes.append(f'There was too little motion. {_MOVE_IT}')
    if wants_gravity and not judgement.weights:
        notes.append(
            'The acceleration shows no gravity, so which way is up is not known. Check a topic '
            'that keeps gravity in, for some seconds.')
    return notes


def _evidence(judgement: Judgement) -> list[str]:
    def both(given: str, best: str) -> str:
        is_other = judgement.outcome is Outcome.MENDABLE and given != best
        return f'{given} as read, and {best} when mended' if is_other else given

    readings, lines = (judgement.given, judgement.best), []
    if judgement.turns >= ENOUGH or judgement.errors[judgement.given[:2]] > 1:
        errors = (f'{judgement.errors[order, gyro]:.0%}' for order, gyro, _ in readings)
        lines.append(f"The quaternion's turns differ from the gyro's by {both(*errors)}.")
    if judgement.weights:
        leans = (f'{math.degrees(judgement.leans[order, up]):.0f}°' for order, _, up in readings)
        lines.append(f'The acceleration is off the vertical by {both(*leans)}.')
    return lines


def _name_the_faults(
    verdict: Verdict, judgement: Judgement, subject: Subject, rows: np.ndarray,
) -> None:
    def find(kind: str, text: str, name: str, value: str | bool) -> None:
        verdict.findings.append(Finding(kind, text))
        verdict.settings[name] = value

    best, given = judgement.best, judgement.given
    (holds, inverse), (scale, in_world) = ORDERS[best.order], GYROS[best.gyro]
    if holds != subject.holds:
        where = 'array holds' if subject.is_array else 'fields x, y, z, w hold'
        how = 'misplaced' if subject.holds == 'xyzw' else f'not {", ".join(subject.holds)}'
        find('misplaced', f'The components are {how}: the {where} {", ".join(holds)}.',
             'order' if subject.is_array else 'fields_hold', holds)
        if any(ORDERS[other.order][0] != holds for other in judgement.others):
            verdict.notes.append('Rarer orders fit this motion too. Tilting it would settle that.')
    if inverse != subject.inverse:
        # The inverse turns, in its own axes, as the original does in the world's, but backwards.
        mirror = Reading(best.order ^ 1, best.gyro ^ 1, best.up)
        could_be_gyro = judgement.leans_fit[mirror.order, mirror.up] and (
            judgement.errors[best.order, best.gyro ^ 1] < 0.5 or in_world)
        find('inverse', 'The quaternion turns the wrong way: it is the inverse rotation.' + (
            ' On a flat floor a gyro with the wrong sign looks the same: turn it left, and see '
            'whether yaw rises.' if could_be_gyro else ''), 'inverse', inverse)
    if best.up != given.up:
        text = (f"The accelerometer's up is the world's {_UP_NAMES[best.up]}, and axes takes it "
                f'for {_UP_NAMES[given.up]}.')
        is_opposite = best.up == given.up ^ 1
        if is_opposite:
            text += ' A driver that gives the acceleration the wrong sign looks the same.'
        find('z_down' if is_opposite else 'wrong_up', text, 'axes', _axes(best, subject, rows))
    if subject.uses_gyro and scale != 1:
        find('rate_unit', 'The angular velocity is in deg/s.', 'rates_from', 'quaternion')
    if subject.uses_gyro and in_world:
        find('rate_frame', "The angular velocity is about the world's axes.", 'rates_from',
             'quaternion')


def _axes(reading: Reading, subject: Subject, rows: np.ndarray) -> str:
    """Return the usual axes for a world, but with ROS's body if the sensor's z is mostly up."""
    name = [*UPS][reading.up]
    if name != 'enu' and ups_in_body(rows, subject.holds, reading)[:, 2].mean() > 0.7:
        return f'{axes_named(name).letters[:3]}/flu'
    return name


def levelling_mount(rows: np.ndarray, subject: Subject, axes: str) -> tuple[int, int, int] | None:
    """Return the mount in right angles that would level the sensor, if it keeps near one."""
    if not len(rows):
        return None
    meaning = axes_named(axes)
    up = ups_in_body(rows, subject.holds, subject.reading).mean(axis=0) * meaning.handedness
    x, y, z = rotate(normalized(meaning.body), up.tolist())
    mounts = (
        (z, (0, 0, 0)), (-z, (180, 0, 0)), (y, (90, 0, 0)), (-y, (-90, 0, 0)), (-x, (0, 90, 0)),
        (x, (0, -90, 0)))
    return next((mount for cosine, mount in mounts if cosine > 0.9), None)
