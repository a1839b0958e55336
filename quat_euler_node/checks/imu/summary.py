"""The report on all of a sensor's motion."""

from dataclasses import replace
import math

import numpy as np

from quat_euler_node.checks.imu import wording
from quat_euler_node.checks.imu.bias import MIN_CLEAR_BIAS, BiasSource
from quat_euler_node.checks.imu.drift import KnownGyro, Track, Trust, find_drift, is_steady
from quat_euler_node.checks.imu.explanations import MIN_AXES_ROTATION, Agreement
from quat_euler_node.checks.imu.selection import select_hypothesis
from quat_euler_node.checks.imu.tracker import GyroData, Tracker
from quat_euler_node.checks.imu.vectors import length
from quat_euler_node.checks.imu.windows import MIN_WINDOWS, WINDOW_SECONDS
from quat_euler_node.checks.references.fit import fit_heading
from quat_euler_node.checks.references.heading import pairing
from quat_euler_node.checks.report import Event, Reason, Report, Verdict
from quat_euler_node.checks.series import DRIFT_DEG, DRIFT_SECONDS, Slide, TimeBase, largest_slide
from quat_euler_node.problems import Code, Problem

# After this many seconds of turning, more of it hardly ever changes a verdict.
FINAL_TURNING_SECONDS = 8.0

# Healthy sensors stay within about this many degrees of their gyro over a whole run.
USUAL_HEADING_ERROR_DEG = 30.0

# A slide of this many degrees is more than noise, and may be the start of a drift.
MIN_EARLY_SLIDE_DEG = 5.0

# An error of this many degrees within this many seconds, or 10 degrees a minute, does not pass.
MAX_SLOW_SLIDE_DEG, SLOW_SLIDE_SECONDS = 90.0, 540.0

# A heading that certainly turns this many times as far as its gyro, or as little, is a fault.
MAX_SCALE = 1.2

# A heading that moves by less than this share of a slide stands still.
MAX_STILL_SHARE = 0.05


def summarize_run(tracker: Tracker) -> Report:
    """Return the report of a tracker that keeps all its evidence."""
    return _Summary(tracker).report


class _Summary:
    """Fills in a report, from the fault that explains most to the one that explains least."""

    def __init__(self, tracker: Tracker) -> None:
        self.report = report = Report(turning_seconds=tracker.all_turning.count * WINDOW_SECONDS)
        self._tracker, self._log = tracker, tracker.log.entries
        self._track: Track | None = None
        self._drift: Slide | None = None
        self._may_be_bias = False
        if not len(tracker.all_windows.kept):
            self._say_what_is_missing(turning_windows=0)
            return
        self._selection = select_hypothesis(
            tracker.observations(
                tracker.all_turning.kept, tracker.all_windows.kept, bool(self._log[Code.TILT])),
            tracker.config)
        if tracker.gyro_data is GyroData.USABLE:
            self._follow_the_heading()
        self._give_the_evidence()

        if self._log[Code.FROZEN]:
            longest = max(self._log[Code.FROZEN], key=lambda freeze: freeze.end - freeze.start)
            self._find(wording.frozen(*longest), Code.FROZEN)
            if self._selection.gyro_model and self._is_contradicted():  # a fault of its own
                report.findings += wording.contradiction(self._selection, tracker.config)
            report.is_final = True
        elif self._is_contradicted():
            self._report_the_contradiction()
        else:
            self._report_the_agreement()

    def _follow_the_heading(self) -> None:
        tracker, bias = self._tracker, self._tracker.bias.at_rest
        self._track = track = tracker.heading.track(KnownGyro(tracker.gyro.model, bias))
        if tracker.trust() is Trust.ALWAYS:
            self._drift = find_drift(track)
        if self._drift and tracker.bias.source is BiasSource.UNKNOWN:
            self._may_be_bias = is_steady(track, tracker.has_agreed)
        self._drift = self._drift or find_drift(track, at_rest=True)
        if not self._drift and length(bias.rate) < MIN_CLEAR_BIAS:  # which may be a slow slide
            raw = tracker.heading.track(KnownGyro(tracker.gyro.model))
            self._drift = find_drift(raw, at_rest=True)
            if self._drift:
                self._track = raw

    def _find(self, finding: Problem, logged: Code) -> None:
        self.report.findings.append(finding)
        self.report.events += [Event(finding.code, *entry[:2]) for entry in self._log[logged]]

    def _is_contradicted(self) -> bool:
        """Return whether there is a contradiction, and more to it than a fast and steady drift."""
        selection = self._selection
        if not selection.agreement.is_contradiction:
            return False
        if selection.agreement is Agreement.EXPLAINED or selection.fails_gravity:
            return True
        if not (self._track and self._drift) or self._tracker.bias.source is BiasSource.UNKNOWN:
            return True
        return not is_steady(self._track, is_unit_known=True)

    def _report_the_contradiction(self) -> None:
        report, selection, config = self.report, self._selection, self._tracker.config
        tilt = max((entry.size for entry in self._log[Code.TILT]), default=0.0)
        is_ambiguous = selection.agreement is Agreement.AMBIGUOUS
        if tilt and selection.is_due_to_tilt(tilt):
            self._find(wording.off_gravity(tilt, selection, config), Code.TILT)
            if report.has(Code.TILT):
                self._report_the_heading()
                if is_ambiguous and tilt >= MIN_AXES_ROTATION:
                    report.caveats.append(wording.ambiguity(selection, config))
        elif is_ambiguous and selection.turning_windows < MIN_WINDOWS:
            report.reasons[Reason.CONTRADICTS_GRAVITY] = wording.ambiguity(selection, config)
        else:
            report.findings += wording.contradiction(selection, config)
            if selection.agreement is Agreement.UNEXPLAINED and not selection.fails_gravity:
                self._report_scale()
        if is_ambiguous:
            report.caveats.append(f'More motion may show the cause. {wording.MOVE_IT}')
        if selection.agreement is Agreement.EXPLAINED or not selection.fails_gyro:
            self._report_jumps()
        report.is_final = not is_ambiguous and report.turning_seconds >= FINAL_TURNING_SECONDS

    def _report_the_agreement(self) -> None:
        report, tracker = self.report, self._tracker
        self._report_the_heading()
        self._report_jumps()
        if self._selection.agreement is Agreement.FITS:
            up = tracker.config.world_up @ tracker.all_windows.kept.rotation.mean(axis=0)
            report.up_in_sensor = up[0].item(), up[1].item(), up[2].item()
        if not report.findings:
            self._say_why_it_cannot_pass()
        if report.verdict is Verdict.CONSISTENT:
            self._say_what_was_not_seen()
        if report.turning_seconds >= FINAL_TURNING_SECONDS:
            may_change = bool(report.reasons) or self._is_sliding()
            report.is_final = bool(report.findings) or not may_change

    def _report_the_heading(self) -> None:
        track, drift = self._track, self._drift
        if self._report_scale() or not (track and drift) or self._may_be_bias:
            return
        finding = wording.drifting(drift)
        if track.turned(drift) < MAX_STILL_SHARE * abs(drift.degrees):
            finding = wording.heading_frozen(drift)
        self.report.findings.append(finding)
        self.report.events.append(Event(finding.code, drift.start, drift.end))

    def _report_scale(self) -> bool:
        """Report a wrong scale, and return whether there is one that leaves no drift."""
        if not self._track or self._tracker.time_base is TimeBase.ARRIVALS:
            return False
        gyro = self._track.gyro
        heading = replace(gyro, values=gyro.values + self._track.difference.values)
        fit = fit_heading(pairing(heading, gyro))
        if not (fit and fit.line.is_known and fit.line.scale > MAX_STILL_SHARE):
            return False
        lowest, highest = fit.line.size_range
        if (highest >= 1 / MAX_SCALE and lowest <= MAX_SCALE) or highest > 1 / MAX_STILL_SHARE:
            return False
        self.report.findings.append(wording.scaled(fit.line.scale))
        return not fit.slide.is_drift

    def _report_jumps(self) -> None:
        tracker, jumps = self._tracker, self._tracker.jumps
        if not jumps.count or tracker.gyro_data is not GyroData.USABLE:
            return
        largest = max(entry.size for entry in self._log[Code.JUMP])
        if jumps.are_faults:
            self._find(wording.jumped(largest, jumps.count, tracker.config.is_imu), Code.JUMP)
        else:
            self.report.caveats.append(
                f'The orientation has jumps ({jumps.count:,}, of up to '
                f'{math.degrees(largest):.0f}°). That is normal if localization corrects it.')

    def _say_why_it_cannot_pass(self) -> None:
        reasons, selection, track = self.report.reasons, self._selection, self._track
        slide = Slide(0.0, 0.0, 0.0)
        if track:
            slide = largest_slide(track.difference, SLOW_SLIDE_SECONDS)
        if selection.agreement is Agreement.OTHER_SPEED:
            reasons[Reason.POOR_FIT] = (
                'The quaternion turns as the gyro does, but at another speed. The samples were '
                'timed by their arrival, so a simulation or a replay may be the cause. Give them '
                'true stamps.')
        elif self._drift:
            reasons[Reason.BIAS_OR_DRIFT] = wording.bias_or_drift(self._drift)
        elif abs(slide.degrees) > MAX_SLOW_SLIDE_DEG:
            reasons[Reason.BIAS_OR_DRIFT] = wording.growing_error(slide)
        elif self._say_what_is_missing(selection.turning_windows):
            if track and np.ptp(track.difference.values) > DRIFT_DEG:
                whole = largest_slide(track.difference, math.inf)
                self.report.reasons = {Reason.BIAS_OR_DRIFT: wording.growing_error(whole)}
        elif selection.agreement is not Agreement.FITS:
            reasons[Reason.POOR_FIT] = (
                'The quaternion agrees with the other sensors only for a part of the time. '
                f'{wording.MOVE_IT}')
        elif selection.gravity_windows and self._tracker.tilt.suspected:
            reasons[Reason.CONTRADICTS_GRAVITY] = (
                'Attitude and bank are off gravity, but for too short a time to rule out that the '
                'robot was accelerating. Check it for 30 s or more.')
        elif self._log[Code.UNEXPLAINED]:
            first, start = self._log[Code.UNEXPLAINED][0], self._tracker.all_windows.kept.start[0]
            reasons[Reason.PASSING_FAULT] = (
                'It agrees for most of the time, but it contradicted the gyro or gravity between '
                f'{first.start - start:,.0f} s and {first.end - start:,.0f} s. See what happened '
                'then, and check it again.')

    def _say_what_is_missing(self, turning_windows: int) -> bool:
        """Give the reason why there is too little evidence, and return whether there is one."""
        tracker, reasons = self._tracker, self.report.reasons
        if tracker.all_windows.count and tracker.gyro_data is GyroData.ABSENT:
            reasons[Reason.NO_GYRO] = wording.NO_GYRO
        elif tracker.gyro_data is GyroData.TOO_SLOW:
            reasons[Reason.NO_GYRO] = (
                'By their stamps the samples come at under 4 Hz, which is too slow to compare '
                'with the angular velocity.')
        elif turning_windows < MIN_WINDOWS:
            reasons[Reason.TOO_LITTLE_MOTION] = f'There was too little motion. {wording.MOVE_IT}'
        return bool(reasons)

    def _say_what_was_not_seen(self) -> None:
        caveats, selection, tracker = self.report.caveats, self._selection, self._tracker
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
        report, selection, track = self.report, self._selection, self._track
        if track:
            report.heading, report.gyro = track.heading, track.gyro
            report.heading_error_deg = round(track.heading_error_deg, 1)
            report.evidence.append(
                f"The heading and the gyro's integral differ by up to "
                f'{track.heading_error_deg:,.0f}° in {self._tracker.seconds:,.0f} s.')
        given = best = selection.given
        if selection.explanations and selection.agreement is not Agreement.AMBIGUOUS:
            best = selection.explanations[0]
        if selection.fails_gyro and selection.agreement.is_contradiction:
            rates = _both(given.rate_error, best.rate_error, '°/s')
            report.evidence.append(
                f"While it turns, its rate differs from the gyro's by {rates}.")
        if selection.gravity_windows:
            report.has_gravity = True
            if selection.agreement is Agreement.FITS:
                given = best
            angles = _both(given.tilt_error, best.tilt_error, '°')
            report.evidence.append(f'The acceleration is usually off the vertical by {angles}.')

    def _is_sliding(self) -> bool:
        """Return whether the heading has so far slid at a rate that would become a drift."""
        seconds = self._tracker.seconds
        if not self._track or self._tracker.bias.source is BiasSource.UNKNOWN:
            return False
        _, excess = self._track.excess(len(self._track.heading) - 1)
        return bool(excess.max() > max(MIN_EARLY_SLIDE_DEG, DRIFT_DEG * seconds / DRIFT_SECONDS))


def _both(as_read: float, fixed: float, unit: str) -> str:
    """Give an error in degrees, and what the fix makes of it, if that is something else."""
    before, after = (f'{math.degrees(error):,.0f}{unit}' for error in (as_read, fixed))
    if before == after:
        return before
    return f'{before} as read, and by {after} once fixed'
