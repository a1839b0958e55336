"""Contradictions and faults in plain words, with the settings that fix them."""

import math

import numpy as np

from quat_euler_node.checks.imu.explanations import Agreement, Explanation, Selection
from quat_euler_node.checks.imu.hypotheses import GyroFrame, are_opposite
from quat_euler_node.checks.imu.sensors import SensorConfig
from quat_euler_node.checks.imu.vectors import rotation_angle
from quat_euler_node.checks.imu.windows import BIAS_ALLOWANCE
from quat_euler_node.checks.series import Slide
from quat_euler_node.problems import Code, Problem, State, launch_arguments

NO_GYRO = 'There is no angular velocity to compare with. Check a topic that has one.'
MOVE_IT = 'Tilt it and turn it, for ten seconds or more.'
TEST_BY_HAND = (
    'Test it by hand, with the default convention. Turn it left: heading must rise. Lift the '
    'nose: attitude must rise. Lower the right side: bank must rise.')

# A longer list of explanations helps nobody.
MAX_LISTED = 3

# No filter is this far off gravity. The sensor is being read wrongly.
MAX_TILT_FINDING = math.radians(135)

_UP_NAMES = {
    'enu': '+z', 'ned': '-z', 'y_up': '+y', 'optical': '-y', 'uen/ufl': '+x', 'dne/dfr': '-x'}
_TEST_THE_RESULT = (
    'So test the result: turn the sensor left, and if yaw falls, take this setting back.')
RUN_CHECK = 'To find the cause, run `quat_euler check` while you tilt and turn the sensor.'
_FILTERED = 'Its filter has stopped, or there is none. If there is none, try a filtered topic.'
_RATES = {'rates_from': 'quaternion'}


def contradiction(selection: Selection, config: SensorConfig) -> list[Problem]:
    """Return the findings for a sensor that contradicts itself."""
    if selection.agreement is Agreement.EXPLAINED:
        return _explained(selection.explanations[0], config, selection.is_flat)
    if selection.agreement is Agreement.AMBIGUOUS:
        return [_finding(Code.UNEXPLAINED, ambiguity(selection, config))]
    if not selection.fails_gyro:
        return [off_gravity(selection.given.tilt_error, selection, config)]
    return [_finding(Code.UNEXPLAINED, (
        f"{_disagreement(selection)}, and no setting fixes that. Check the driver's scales, axes "
        'and stamps.'))]


def ambiguity(selection: Selection, config: SensorConfig) -> str:
    """List the explanations of which none is sure, and say how to tell them apart."""
    return f'{_disagreement(selection)}. {_causes(selection, config)}'


def _causes(selection: Selection, config: SensorConfig) -> str:
    causes = [_cause(each, config) for each in selection.explanations[:MAX_LISTED]]
    if len(causes) == 1:
        found = f'The likeliest cause is that {causes[0]}. No setting is sure to fix it.'
    else:
        numbered = [f'({number}) {cause}' for number, cause in enumerate(causes, 1)]
        found = (
            'These causes fit about equally well and give different angles, so no setting is '
            f'advised: {"; ".join(numbered)}.')
    return f'{found} {TEST_BY_HAND}'


def unsure(selection: Selection) -> Problem:
    """Return the watch's doubt about a contradiction whose cause it does not know."""
    return _finding(Code.UNEXPLAINED, f'{_disagreement(selection)}. {RUN_CHECK}')


def frozen(start: float, end: float, fastest: float) -> Problem:
    """Return the finding for a quaternion that stood still, given the gyro's highest reading."""
    moves = 'gravity moves'
    if fastest > BIAS_ALLOWANCE:
        moves = 'the gyro moves'
    return _finding(Code.FROZEN, (
        f'The quaternion is frozen: it stands still for {end - start:.0f} s while {moves}. '
        f'{_FILTERED}'))


def heading_frozen(slide: Slide) -> Problem:
    """Return the finding for a heading that stood still in a turn too slow for `frozen`."""
    return _finding(Code.FROZEN, (
        f'The heading is frozen: it stands still for {slide.end - slide.start:.0f} s while the '
        f'gyro turns by {abs(slide.degrees):.0f}°. {_FILTERED}'))


def leaving(slide: Slide) -> Problem:
    """Return the doubt about a heading that leaves its gyro, for a cause that is not yet known."""
    return _finding(Code.DRIFT, (
        f'{_slide(slide)}, which is more than a healthy sensor drifts. {RUN_CHECK}'))


def drifting(slide: Slide) -> Problem:
    """Return the finding for a heading that leaves its gyro."""
    return _finding(Code.DRIFT, (
        f'{_slide(slide)}, and no bias of the gyro explains that. A disturbed magnetometer does '
        'this, and so does a wrong scale. Check the filter, and keep the sensor away from iron '
        'and motors.'))


def bias_or_drift(slide: Slide) -> str:
    """Describe a steady slide that may be the gyro's bias."""
    return (
        f'{_slide(slide)}, at a steady rate. Either may be at fault: the heading may drift or be '
        'frozen, or the gyro may have a bias. Let the sensor rest for ten seconds during the '
        'check, and then turn it.')


def growing_error(slide: Slide) -> str:
    """Describe a slide that is too slow to be a drift, and too large to pass."""
    return (
        f'{_slide(slide)}. Either may be at fault: the heading may drift slowly, or the bias or '
        'the scale of the gyro may be off. To find out, compare it with another sensor, by giving '
        'that to --against.')


def scaled(scale: float) -> Problem:
    """Return the finding for a heading that turns by another amount than its gyro."""
    return _finding(Code.SCALE, (
        f'The heading turns {scale:.2f}° for each degree that its own gyro turns. Check the range '
        'and the scale of the gyro in the driver, and the rate of the stamps.'))


def jumped(angle: float, count: int, is_imu: bool) -> Problem:
    """Return the finding for some jumps, of which one has this angle."""
    how_often, cause = '', 'The driver or its filter may have restarted; see its log.'
    if count > 1:
        how_often = f' It has jumped {count:,} times.'
    if not is_imu:
        cause = (
            'Localization does not correct by 180° again and again. A heading that is taken from '
            'the direction of travel does this when the vehicle reverses.')
    return Problem(Code.JUMP, State.DOUBTFUL, (
        f'The quaternion jumps by {math.degrees(angle):.0f}° while the gyro shows no such '
        f'turn.{how_often} {cause}'), count)


def turned_in_gap(angle: float) -> Problem:
    """Return the doubt about a turn that no gyro has seen."""
    return _finding(Code.JUMP, (
        f'The quaternion changed by {math.degrees(angle):.0f}° during a gap in the samples. '
        'Either the robot turned meanwhile, or the driver has restarted with another heading.'))


def off_gravity(angle: float, selection: Selection, config: SensorConfig) -> Problem:
    """Return the finding for attitude and bank that stay off gravity."""
    found = f'Attitude and bank stay {math.degrees(angle):.0f}° off gravity'
    if angle < MAX_TILT_FINDING:
        return _finding(Code.TILT, (
            f'{found}, which is more than turning and accelerating explain. Check the filter, and '
            'the calibration and the axes of the accelerometer.'))
    causes = (
        'The world may have z down, the components may be in the wrong fields, or the '
        f'accelerometer may have the wrong sign. {TEST_BY_HAND}')
    if selection.explanations:
        causes = _causes(selection, config)
    return _finding(Code.UNEXPLAINED, f'{found}, so the sensor is being read wrongly. {causes}')


def _finding(code: Code, text: str, fix: dict[str, object] | None = None) -> Problem:
    return Problem(code, State.DOUBTFUL, text, fix=fix or {})


def _slide(slide: Slide) -> str:
    return (
        f'The heading slides {abs(slide.degrees):,.0f}° away from its own gyro within '
        f'{max(slide.end - slide.start, 1):,.0f} s')


def _disagreement(selection: Selection) -> str:
    if selection.fails_gyro and selection.fails_gravity:
        return 'The quaternion contradicts the gyro and gravity'
    if selection.fails_gyro:
        return 'The quaternion contradicts the gyro'
    return 'The quaternion contradicts gravity'


def _explained(explanation: Explanation, config: SensorConfig, is_flat: bool) -> list[Problem]:
    findings = _quaternion_findings(explanation, config, is_flat)
    if config.uses_gyro:
        findings += _gyro_findings(explanation)
    return findings


def _quaternion_findings(
    explanation: Explanation, config: SensorConfig, is_flat: bool,
) -> list[Problem]:
    best, given, findings = explanation.hypothesis, explanation.given, []
    if best.fields_hold != given.fields_hold:
        setting, holder = 'fields_hold', 'the fields x, y, z, w hold'
        if config.is_array:
            setting, holder = 'order', 'the array holds'
        text = f'The components are misplaced: {holder} {", ".join(best.fields_hold)}.'
        if is_flat:
            text += ' Rarer orders fit this motion too; tilting the sensor would rule them out.'
        findings.append(_finding(Code.MISPLACED, text, {setting: best.fields_hold}))
    if best.inverse != given.inverse:
        text = 'The quaternion turns the wrong way: it is the inverse rotation.'
        if is_flat:
            text += ' On a flat floor a gyro with the wrong sign looks the same.'
            text += f' {_TEST_THE_RESULT}'
        findings.append(_finding(Code.INVERSE, text, {'inverse': best.inverse}))
    if best.up != given.up:
        code = Code.WRONG_UP
        text = (
            f"The accelerometer's up is the world's {_UP_NAMES[best.up]}, but `axes` takes "
            f'{_UP_NAMES[given.up]} for up.')
        if are_opposite(best.up, given.up):
            code = Code.Z_DOWN
            text += f' An accelerometer with the wrong sign looks the same. {_TEST_THE_RESULT}'
        findings.append(_finding(code, text, {'axes': explanation.axes}))
    return findings


def _gyro_findings(explanation: Explanation) -> list[Problem]:
    frame, model, findings = explanation.hypothesis.gyro_frame, explanation.gyro_model, []
    if model.scale != 1:
        findings.append(_finding(Code.RATE_UNIT, 'The angular velocity is in deg/s.', {**_RATES}))
    if frame is GyroFrame.WORLD:
        text = "The angular velocity is about the world's axes."
        findings.append(_finding(Code.RATE_FRAME, text, {**_RATES}))
    if explanation.hypothesis.has_other_gyro_axes:
        text = (
            f'The quaternion fits the motion, but {_other_axes(explanation)}. The angles stay '
            'as they are. To be sure of them, lift the nose: attitude must rise.')
        findings.append(_finding(Code.GYRO_AXES, text, {**_RATES}))
    return findings


def _other_axes(explanation: Explanation) -> str:
    frame, matrix = explanation.hypothesis.gyro_frame, explanation.gyro_model.gyro_axes
    sensors = 'the gyro and the accelerometer are'
    if frame is GyroFrame.MISWIRED:
        sensors = 'the gyro is'
    if frame is GyroFrame.ROTATED:
        angle = math.degrees(rotation_angle(matrix))
        return f"{sensors} in axes that are rotated by {angle:.0f}° from the quaternion's"
    names = []
    for row in matrix:
        axis = int(np.abs(row).argmax())
        name = 'xyz'[axis]
        if row[axis] < 0:
            name = f'-{name}'
        names.append(name)
    return f"{sensors} in other axes, with x, y, z along the quaternion's {', '.join(names)}"


def _cause(explanation: Explanation, config: SensorConfig) -> str:
    """Return a clause that says what an explanation takes to be wrong."""
    hypothesis, parts = explanation.hypothesis, []
    fixes: dict[str, object] = {}
    for finding in _quaternion_findings(explanation, config, is_flat=False):
        fixes.update(finding.fix)
    if fixes:
        parts.append(f'the quaternion needs {launch_arguments(fixes)}')
    if hypothesis.is_heading_mirrored:
        parts.append('the driver gives only the yaw, or else the gyro, the wrong sign')
    if hypothesis.is_accelerometer_miswired:
        parts.append('the accelerometer has wrong axes or signs')
    if explanation.gyro_model.scale != 1:
        parts.append('the gyro is in deg/s')
    if hypothesis.gyro_frame is GyroFrame.WORLD:
        parts.append("the gyro is about the world's axes")
    if hypothesis.has_other_gyro_axes:
        parts.append(_other_axes(explanation))
    if not explanation.changes_angles:
        parts.insert(0, 'the angles are right')
    return ' and '.join(parts)
