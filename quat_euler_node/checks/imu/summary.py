"""The verdict on all of a sensor's motion."""

import math

import numpy as np

from quat_euler_node.checks.imu import wording
from quat_euler_node.checks.imu.bias import BiasSource
from quat_euler_node.checks.imu.drift import Cause, Drift, Track
from quat_euler_node.checks.imu.explanations import MIN_AXES_ROTATION, Agreement, Selection
from quat_euler_node.checks.imu.selection import select_hypothesis
from quat_euler_node.checks.imu.tracker import GyroData, Tracker
from quat_euler_node.checks.imu.windows import MIN_WINDOWS, WINDOW_SECONDS
from quat_euler_node.checks.report import Event, Reason, Report, Verdict
from quat_euler_node.checks.series import DRIFT_DEG, DRIFT_SECONDS, largest_slide
from quat_euler_node.problems import Code

# After this many seconds of turning, more of it hardly ever changes a verdict.
FINAL_TURNING_SECONDS = 8.0

# Healthy sensors stay within about this many degrees of their gyro over a whole run.
USUAL_HEADING_ERROR_DEG = 30.0

# A slide of this many degrees is more than noise, and may be the start of a drift.
MIN_EARLY_SLIDE_DEG = 5.0


def summarize_run(tracker: Tracker) -> Report:
    """Return the verdict of a tracker that keeps all its evidence."""
    return _Summary(tracker).verdict


class _Summary:
    """Fills in a verdict, from the fault that explains most to the one that explains least."""

    def __init__(self, tracker: Tracker) -> None:
        self.verdict = verdict = Report(
            turning_seconds=tracker.all_turning.count * WINDOW_SECONDS)
        self._tracker, self._detectors = tracker, tracker.detectors
        if not len(tracker.all_windows.kept):
            self._say_what_is_missing(turning_windows=0)
            return
        self._selection: Selection = select_hypothesis(
            tracker.evidence(
                tracker.all_turning.kept, tracker.all_windows.kept,
                is_tilted=bool(self._detectors.tilt.worst)),
            tracker.config)
        self._track: Track | None = None
        self._drift: Drift | None = None
        if tracker.gyro_data is GyroData.USABLE:
            self._track = self._detectors.drift.whole_track(self._detectors.bias)
            self._drift = self._detectors.find_drift(self._track, tracker.time_base)
        self._give_the_evidence()

        freeze = self._detectors.freeze.longest
        if freeze:
            verdict.findings.append(wording.frozen(freeze))
            verdict.events.append(Event(Code.FROZEN, freeze.start, freeze.end))
            verdict.is_final = True
        elif self._is_contradicted():
            self._report_the_contradiction()
        else:
            self._report_the_agreement()

    def _is_contradicted(self) -> bool:
        if self._detectors.is_fast_drift(self._selection, self._drift):
            return False
        return self._selection.agreement.is_contradiction

    def _report_the_contradiction(self) -> None:
        verdict, selection, config = self.verdict, self._selection, self._tracker.config
        tilt, is_ambiguous = self._detectors.tilt.worst, selection.agreement is Agreement.AMBIGUOUS
        if tilt and selection.is_due_to(tilt):
            verdict.findings.append(wording.tilted(tilt))
            verdict.events.append(Event(Code.TILT, tilt.start, tilt.end))
            if is_ambiguous and tilt.angle >= MIN_AXES_ROTATION:
                verdict.caveats.append(wording.ambiguity(selection, config))
            self._report_drift()
        elif is_ambiguous and selection.turning_windows < MIN_WINDOWS:
            verdict.reasons[Reason.CONTRADICTS_GRAVITY] = wording.ambiguity(selection, config)
        else:
            verdict.findings += wording.contradiction(selection, config)
        if is_ambiguous:
            verdict.caveats.append(f'More motion may show the cause. {wording.MOVE_IT}')
        if selection.agreement is Agreement.EXPLAINED or not selection.fails_gyro:
            self._report_jumps()
        verdict.is_final = not is_ambiguous and verdict.turning_seconds >= FINAL_TURNING_SECONDS

    def _report_the_agreement(self) -> None:
        verdict, selection, tracker = self.verdict, self._selection, self._tracker
        self._report_drift()
        self._report_jumps()
        if selection.agreement is Agreement.FITS:
            up = tracker.config.world_up @ tracker.all_windows.kept.rotation.mean(axis=0)
            verdict.up_in_sensor = up[0].item(), up[1].item(), up[2].item()
        if not verdict.findings:
            self._say_why_it_cannot_pass()
        if verdict.verdict is Verdict.CONSISTENT:
            verdict.is_heading_confirmed = True
            self._say_what_was_not_seen()
        if verdict.turning_seconds >= FINAL_TURNING_SECONDS:
            may_change = bool(verdict.reasons) or self._is_sliding()
            verdict.is_final = bool(verdict.findings) or not may_change

    def _report_drift(self) -> None:
        drift = self._drift
        if drift and drift.cause is Cause.DRIFT:
            self.verdict.findings.append(wording.drifting(drift))
            self.verdict.events.append(Event(Code.DRIFT, drift.slide.start, drift.slide.end))

    def _report_jumps(self) -> None:
        tracker, jumps = self._tracker, self._tracker.jumps
        if not jumps.count or tracker.gyro_data is not GyroData.USABLE:
            return
        largest = max(jumps.jumps, key=lambda jump: jump.angle)
        if tracker.config.is_imu:
            self.verdict.findings.append(wording.jumped(largest, jumps.count))
            self.verdict.events += [Event(Code.JUMP, jump.time, jump.time) for jump in jumps.jumps]
        else:
            self.verdict.caveats.append(
                f'The orientation has jumps ({jumps.count:,}, of up to '
                f'{math.degrees(largest.angle):.0f}°). That is normal if localization corrects '
                'it.')

    def _say_why_it_cannot_pass(self) -> None:
        reasons, selection = self.verdict.reasons, self._selection
        self._say_what_is_missing(selection.turning_windows)
        if reasons:
            return
        if selection.agreement is Agreement.OTHER_SPEED:
            reasons[Reason.POOR_FIT] = (
                'The quaternion turns as the gyro does, but at another speed. The samples were '
                'timed by their arrival, so a simulation or a replay may be the cause. Give them '
                'true stamps.')
        elif self._drift:
            reasons[Reason.BIAS_OR_DRIFT] = wording.bias_or_drift(self._drift)
        elif selection.agreement is not Agreement.FITS:
            reasons[Reason.POOR_FIT] = (
                'The quaternion agrees with the other sensors only for a part of the time. '
                f'{wording.MOVE_IT}')
        elif selection.gravity_windows and self._detectors.tilt.suspected:
            reasons[Reason.CONTRADICTS_GRAVITY] = (
                'Attitude and bank are off gravity, but for too short a time to rule out that the '
                'robot was accelerating. Check it for 30 s or more.')
        elif self._tracker.watch.first_contradiction:
            reasons[Reason.PASSING_FAULT] = (
                'It agrees for most of the time, but for a while the watch said this: '
                f'"{self._tracker.watch.first_contradiction.text}"')

    def _say_what_is_missing(self, turning_windows: int) -> None:
        tracker, reasons = self._tracker, self.verdict.reasons
        if tracker.seconds and tracker.gyro_data is GyroData.ABSENT:
            reasons[Reason.NO_GYRO] = wording.NO_GYRO
        elif tracker.gyro_data is GyroData.TOO_SLOW:
            reasons[Reason.NO_GYRO] = (
                'By their stamps the samples come at under 4 Hz, which is too slow to compare '
                'with the angular velocity.')
        elif turning_windows < MIN_WINDOWS:
            text = f'There was too little motion. {wording.MOVE_IT}'
            if self._detectors.freeze.steady_reading:
                text += (
                    f' The gyro reads a steady {self._detectors.freeze.steady_reading:.2g} while '
                    'the quaternion rests. That is a bias in deg/s, or else the quaternion is '
                    'frozen.')
            reasons[Reason.TOO_LITTLE_MOTION] = text

    def _say_what_was_not_seen(self) -> None:
        caveats, selection, tracker = self.verdict.caveats, self._selection, self._tracker
        if selection.is_poor_fit:
            caveats.append(
                'The fit is poor over short times. A filter that lags does this, and so does a '
                'wrong scale.')
        if self._track and self._track.heading_error_deg > USUAL_HEADING_ERROR_DEG:
            caveats.append(
                f'The heading wanders by {self._track.heading_error_deg:.0f}° against its gyro. '
                'That is more than in most sensors, but too slow or too brief to count as drift.')
        if not tracker.config.is_imu:
            caveats.append('This type has no acceleration, so which way is up was not checked.')
        elif not selection.gravity_windows:
            caveats.append(
                'The acceleration shows no gravity, so which way is up was not checked.')
        if selection.is_flat:
            caveats.append(
                "It hardly tilted, so a mix-up of x and y, or rates about the world's axes, would "
                'not show. Tilt it too, if you can.')
        if tracker.seconds < DRIFT_SECONDS / 2:
            caveats.append(f'A slow drift would not show in {tracker.seconds:.0f} s.')

    def _give_the_evidence(self) -> None:
        verdict, selection, track = self.verdict, self._selection, self._track
        if track:
            verdict.heading, verdict.gyro = track.heading, track.gyro
            verdict.heading_error_deg = round(track.heading_error_deg, 1)
            seconds = min(float(np.ptp(track.heading.times)), self._tracker.seconds)
            verdict.evidence.append(
                f"The heading and the gyro's integral differ by up to "
                f'{track.heading_error_deg:,.0f}° in {seconds:,.0f} s.')
        given = best = selection.given
        if selection.explanations and selection.agreement is not Agreement.AMBIGUOUS:
            best = selection.explanations[0]
        if selection.fails_gyro and selection.agreement.is_contradiction:
            rates = _both(given.rate_error, best.rate_error, '°/s')
            verdict.evidence.append(
                f"While it turns, its rate differs from the gyro's by {rates}.")
        if selection.gravity_windows:
            verdict.has_gravity = True
            if selection.agreement is Agreement.FITS:
                given = best
            angles = _both(given.tilt_error, best.tilt_error, '°')
            verdict.evidence.append(f'The acceleration is usually off the vertical by {angles}.')

    def _is_sliding(self) -> bool:
        """Return whether the heading has so far slid at a rate that would become a drift."""
        seconds = self._tracker.seconds
        if not self._track or self._detectors.bias.source is BiasSource.UNKNOWN:
            return False
        excess = self._track.excess(largest_slide(self._track.difference))
        return excess > max(MIN_EARLY_SLIDE_DEG, DRIFT_DEG * seconds / DRIFT_SECONDS)


def _both(as_read: float, fixed: float, unit: str) -> str:
    """Give an error in degrees, and what the fix makes of it, if that is something else."""
    before, after = (f'{math.degrees(error):,.0f}{unit}' for error in (as_read, fixed))
    if before == after:
        return before
    return f'{before} as read, and by {after} once fixed'
