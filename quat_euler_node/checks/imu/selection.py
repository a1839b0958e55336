"""
Whether the settings read a sensor rightly, and if not, whether a fix is sure enough to advise.

Each window votes for or against each hypothesis, so a bump costs one vote and no more. If the
votes are against the settings, the hypotheses that fit well are ranked by points: for their
rarity, and for their errors. The best is advised only if it makes no test worse, and if every
hypothesis that gives other angles is well behind.
"""

import math

import numpy as np

from quat_euler_node.checks.imu.explanations import (
    MIN_AXES_ROTATION,
    Agreement,
    Explanation,
    Observations,
    Selection,
    explain,
)
from quat_euler_node.checks.imu.hypotheses import GyroFrame, hypothesis_table
from quat_euler_node.checks.imu.scores import (
    Scores,
    compare_turns,
    error_points,
    fit,
    posture_points,
    tumbling_points,
)
from quat_euler_node.checks.imu.sensors import (
    MAX_REMOVED_G,
    MAX_TILT_ERROR,
    MIN_G,
    MIN_LASTING_G,
    GyroModel,
    SensorConfig,
    explained_tilt,
    feels_gravity,
    gyro_ratio,
    gyro_scale,
    is_steady,
)
from quat_euler_node.checks.imu.tilt import MIN_TILT_ERROR
from quat_euler_node.checks.imu.vectors import angle_between, length, rotation_angle
from quat_euler_node.checks.imu.windows import MIN_WINDOWS, Windows
from quat_euler_node.checks.series import TimeBase

# A window votes against a hypothesis if its turn is off by a share between these two: by
# CLEARLY_BETTER times the error of the best. The larger is a lag of 38 degrees of phase, or a
# factor of 1.9, as filters that lag and odometry that averages need.
STRICT_TURN_ERROR, LENIENT_TURN_ERROR = 0.25, 0.65
CLEARLY_BETTER = 4.0

# A hypothesis passes with up to the first share of votes against it, and fails from the second.
MAX_PASSING_SHARE, MIN_FAILING_SHARE = 0.4, 0.7

# By chance alone, one hypothesis may get this factor more votes against it than another, plus so
# many votes, plus this share of all. From the last factor on it is no chance.
CHANCE_FACTOR, CHANCE_VOTES, CHANCE_SHARE = 1.5, 3, 0.02
FAILING_FACTOR = 2.0

# A hypothesis is well behind by this many points. With little evidence, as in the watch or at
# rest, it takes more.
MARGIN, CAUTIOUS_MARGIN = 1.0, 2.0

# Two hypotheses give other angles if these differ by more than a good IMU's accuracy.
MAX_SAME_ANGLE = math.radians(2)

# An explanation leaves at most this share of the error in a test that the settings fail.
MAX_REMAINING_ERROR = 0.6

# A test gets worse if its error grows by more than this factor, which noise does not reach.
MAX_WORSENING = 1.25

# A bend goes one way for this many windows. A swing does not.
BEND_WINDOWS = 10

# A sensor that tilts by less than this shows a mix-up of x and y by less than STRICT_TURN_ERROR.
MAX_FLAT_ANGLE = math.radians(10)

# A simulation or a replay runs up to this many times faster or slower than the clock.
MAX_CLOCK_RATIO = 10.0

# So many of the best hypotheses are compared by their angles.
MAX_COMPARED = 12

_GIVEN = 0  # the index of the hypothesis that the settings stand for


def agrees_with_gyro(turning: Windows) -> bool:
    """Return whether so few calibrated windows object that no hypothesis need be tried."""
    if len(turning) < MIN_WINDOWS:
        return True
    return bool(compare_turns(turning.body_turn, turning).misses(STRICT_TURN_ERROR) < MIN_WINDOWS)


def agrees_with_gravity(windows: Windows, world_up: np.ndarray) -> bool:
    """Return the same for calibrated windows of any kind, whose acceleration is in g."""
    errors = angle_between(world_up @ windows.rotation, windows.acceleration)
    excess = errors - explained_tilt(length(windows.acceleration))
    return bool(((excess > MAX_TILT_ERROR) & feels_gravity(windows)).sum() < MIN_WINDOWS)


def select_hypothesis(
    evidence: Observations, config: SensorConfig, margin: float = MARGIN,
) -> Selection:
    """Judge a sensor. An explanation is sure if the others are `margin` points behind."""
    with_gravity = evidence.any_kind.select(feels_gravity(evidence.any_kind))
    if len(with_gravity) < MIN_WINDOWS:
        with_gravity = with_gravity.select(slice(0))
    selection = _Trial(evidence, with_gravity, config).decide(margin)
    if _may_lack_gravity(selection, evidence, with_gravity, config):
        without = _Trial(evidence, with_gravity.select(slice(0)), config).decide(margin)
        if not without.agreement.is_contradiction:
            return without
    return selection


def _may_lack_gravity(
    selection: Selection, evidence: Observations, with_gravity: Windows, config: SensorConfig,
) -> bool:
    """Return whether what has the size of gravity may be shaking or a long bend instead."""
    if not len(with_gravity) or selection.agreement is Agreement.FITS:
        return False
    lasting = with_gravity.world_acceleration
    size, vertical = np.median(length(lasting)), abs(lasting.mean(axis=0) @ config.world_up)
    if size < MAX_REMOVED_G and not selection.fails_gyro:
        return True
    if selection.explanations and not _is_flat(with_gravity, config):
        return False  # some reading makes it gravity at every tilt

    # For seconds on end, only a vehicle keeps up 1 m/s², and only a bend gives 9.8 m/s².
    blocks, turns = np.arange(0, len(with_gravity), BEND_WINDOWS), with_gravity.world_turn
    one_way = np.abs(np.add.reduceat(turns @ config.world_up, blocks)).sum()
    is_turning = with_gravity.is_turning.mean() > MIN_FAILING_SHARE
    is_bend = is_turning and one_way > MIN_FAILING_SHARE * length(turns).sum()
    is_constant = abs(length(lasting.mean(axis=0)) - 1) < 1 - MIN_LASTING_G
    may_be_vehicle = evidence.is_unit_g and (is_bend or not is_turning or not is_constant)
    if may_be_vehicle and not is_steady(with_gravity):
        return bool(vertical < MIN_G)
    if selection.agreement is Agreement.EXPLAINED or vertical >= MAX_REMOVED_G:
        return False
    return bool(may_be_vehicle or size < MIN_G or (is_bend and not selection.fails_gyro))


class _Trial:
    """The fit of all hypotheses, and the votes. Each array has one entry for each hypothesis."""

    def __init__(
        self, evidence: Observations, with_gravity: Windows, config: SensorConfig,
    ) -> None:
        self._evidence, self._config = evidence, config
        self._table = hypothesis_table(config)
        self._scale = gyro_scale(evidence.turning)
        self._turning = GyroModel(self._scale).calibrate(evidence.turning)
        self._with_gravity = with_gravity
        self._scores: Scores = fit(self._table, self._turning, with_gravity)
        self._is_possible = self._possible()

        limit = LENIENT_TURN_ERROR
        if len(self._turning):
            usual = np.median(self._scores.turn_errors.relative[self._is_possible], axis=1)
            limit = min(max(CLEARLY_BETTER * usual.min(), STRICT_TURN_ERROR), limit)
        self._misses = self._scores.turn_errors.misses(limit)
        self._miss_share = self._misses / max(len(self._turning), MIN_WINDOWS)
        self._tilt_share = self._share_tilted(MAX_TILT_ERROR)
        self._passes = self._is_possible & (
            np.maximum(self._miss_share, self._tilt_share) <= MAX_PASSING_SHARE)

    def decide(self, margin: float) -> Selection:
        """Decide, with an explanation that is `margin` points ahead counting as sure."""
        selection = Selection(
            Agreement.UNCLEAR, self._explain(_GIVEN, scale=1.0), len(self._evidence.any_kind),
            len(self._turning), len(self._with_gravity), self._fails_gyro(), self._fails_gravity())
        if selection.fails_gyro or selection.fails_gravity:
            if len(self._turning) < MIN_WINDOWS:
                margin = max(margin, CAUTIOUS_MARGIN)
            self._find_the_cause(selection, margin)
        elif self._as_good_as_any()[_GIVEN]:
            selection.agreement = Agreement.FITS
            selection.is_flat = _is_flat(self._evidence.any_kind, self._config)
            misses = self._scores.turn_errors.misses(STRICT_TURN_ERROR)[_GIVEN]
            selection.is_poor_fit = bool(misses > len(self._turning) / 2)
        return selection

    def _possible(self) -> np.ndarray:
        is_possible = np.ones(len(self._table.hypotheses), bool)
        if not len(self._with_gravity):
            is_possible = (self._table.world_up == self._table.world_up[_GIVEN]).all(axis=1)
        for index in self._table.by_frame[GyroFrame.ROTATED]:
            is_large = rotation_angle(self._scores.gyro_axes[index]) >= MIN_AXES_ROTATION
            # Some rotation fits any sensor at rest, so it takes turns to believe in one.
            is_possible[index] = is_large and len(self._turning) >= MIN_WINDOWS
        return is_possible

    def _share_tilted(self, limit: float) -> np.ndarray:
        return (self._scores.tilt_excess > limit).sum(axis=1) / max(len(self._with_gravity), 1)

    def _as_good_as_any(self) -> np.ndarray:
        if not self._passes.any():
            return self._passes
        chance = CHANCE_VOTES + CHANCE_SHARE * len(self._turning)
        fewest = self._misses[self._passes].min()
        return self._passes & (self._misses <= CHANCE_FACTOR * fewest + chance)

    def _fails_gyro(self) -> bool:
        if self._scale != 1:
            return True
        needed = max(MIN_WINDOWS, MIN_FAILING_SHARE * len(self._turning))
        if self._passes.any():
            # A fault that shows only while the sensor tilts has few votes, but its fix has none.
            chance = MIN_WINDOWS + CHANCE_SHARE * len(self._turning)
            needed = min(needed, FAILING_FACTOR * self._misses[self._passes].min() + chance)
        return bool(self._misses[_GIVEN] >= needed)

    def _fails_gravity(self) -> bool:
        if not len(self._with_gravity):
            return False
        return self._evidence.is_tilted or bool(self._tilt_share[_GIVEN] >= MIN_FAILING_SHARE)

    def _fits_well(self, selection: Selection) -> np.ndarray:
        """Return which hypotheses pass with room to spare, and cure what the settings fail."""
        fits_well = self._passes & (self._share_tilted(MIN_TILT_ERROR) <= MAX_PASSING_SHARE)
        if len(self._with_gravity):
            fits_well &= self._scores.vertical.mean(axis=1) >= MIN_LASTING_G
        if selection.fails_gyro and self._scale == 1:
            fits_well &= self._misses <= MAX_REMAINING_ERROR * self._misses[_GIVEN]
        if selection.fails_gravity:
            errors = self._scores.tilt_error
            fits_well &= errors <= MAX_REMAINING_ERROR * errors[_GIVEN]
        return fits_well

    def _find_the_cause(self, selection: Selection, margin: float) -> None:
        fits_well = self._fits_well(selection)
        if not fits_well.any():
            selection.agreement = Agreement.UNEXPLAINED
            if not selection.fails_gravity and self._is_only_speed_wrong():
                selection.agreement = Agreement.OTHER_SPEED
            elif not self._config.is_imu and self._miss_share.min() < MIN_FAILING_SHARE:
                selection.agreement = Agreement.UNCLEAR  # a twist averaged over a second
            return

        misfit = np.where(fits_well, error_points(self._scores), np.inf)
        points = misfit + self._table.rarity
        points += posture_points(self._table, self._evidence.any_kind)
        if not len(self._with_gravity):
            points += tumbling_points(self._table, self._scores, self._turning)
        ranking = np.argsort(points, kind='stable')[:MAX_COMPARED]
        close = [index for index in ranking if points[index] < points.min() + margin]
        explanations = {index: self._explain(index, self._scale) for index in close}
        advisable = [
            index for index in close
            if explanations[index].can_be_advised and self._makes_nothing_worse(index)]
        for index in advisable + close:
            explanation = explanations[index]
            if not any(_have_same_angles(explanation, other) for other in selection.explanations):
                selection.explanations.append(explanation)
        if not advisable or len(selection.explanations) > 1:
            selection.agreement = Agreement.AMBIGUOUS
        elif selection.explanations[0].changes_angles or self._config.uses_gyro:
            selection.agreement = Agreement.EXPLAINED
            selection.is_flat = self._has_rarer_twin(advisable[0], misfit)
        else:
            selection.agreement = Agreement.FITS  # only the gyro is wrong, and nothing uses it
            selection.is_flat = _is_flat(self._evidence.any_kind, self._config)

    def _has_rarer_twin(self, best: int, misfit: np.ndarray) -> bool:
        """Return whether a gyro with wrong signs, or about the world's axes, fits as well."""
        frames = self._table.by_frame
        others = np.concatenate([frames[GyroFrame.MISWIRED], frames[GyroFrame.WORLD]])
        return bool((misfit[others] < misfit[best] + MARGIN).any())

    def _makes_nothing_worse(self, index: int) -> bool:
        tests = self._scores.size_error, self._scores.axis_error, self._scores.tilt_error
        return all(errors[index] <= MAX_WORSENING * errors[_GIVEN] for errors in tests)

    def _is_only_speed_wrong(self) -> bool:
        """Return whether a clock that runs at another speed than the sensor's explains it."""
        if self._evidence.time_base is TimeBase.STAMPS:
            return False
        ratio = gyro_ratio(self._turning)
        if not 1 / MAX_CLOCK_RATIO < ratio < MAX_CLOCK_RATIO:
            return False
        turning = GyroModel(1 / ratio).calibrate(self._turning)
        misses = compare_turns(turning.body_turn, turning).misses(LENIENT_TURN_ERROR)
        return bool(misses <= MAX_PASSING_SHARE * len(turning))

    def _explain(self, index: int, scale: float) -> Explanation:
        hypothesis, errors = self._table.hypotheses[index], self._scores
        rate_errors = errors.turn_errors.rate[index]
        if scale != self._scale:
            turning = self._evidence.turning
            rate_errors = compare_turns(turning.body_turn, turning).rate
        model = GyroModel(
            scale, hypothesis.gyro_frame is GyroFrame.WORLD, errors.gyro_axes[index],
            errors.accelerometer_axes[index])
        return explain(
            hypothesis, self._config, model, self._evidence.any_kind, rate_errors,
            errors.tilt_errors[index])


def _is_flat(windows: Windows, config: SensorConfig) -> bool:
    return bool(length(config.world_up @ windows.rotation.mean(axis=0)) > math.cos(MAX_FLAT_ANGLE))


def _have_same_angles(first: Explanation, second: Explanation) -> bool:
    differences = rotation_angle(first.orientations.transpose(0, 2, 1) @ second.orientations)
    return bool(differences.mean() <= MAX_SAME_ANGLE)
