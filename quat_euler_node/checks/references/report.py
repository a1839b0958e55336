"""One verdict from a sensor's own, from its references, and from the other monitors' doubts."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from quat_euler_node.checks import verdict as own
from quat_euler_node.checks.references.results import Kind, Outcome, Result
from quat_euler_node.checks.references.together import turns_alike
from quat_euler_node.problems import Code, Problem, State

# Doubts that mean that the samples are not one sensor's fresh estimates. Their agreement with a
# gyro then proves nothing. The other doubts are about what the angles mean, which is not judged.
UNDERMINING = {
    Code.ALTERNATING, Code.FRAME_CHANGED, Code.STAMP_STUCK, Code.VALUES_STUCK, Code.NO_HEADING,
    Code.TF_CONFLICTING_PUBLISHERS, Code.TF_CONFLICTING_PARENTS}

# Degrees a minute. A heading that keeps this close to a reference has a third of a fault's drift.
_MAX_STEADY_DRIFT = 15.0

_UNDERMINED = 'The tests found no fault, but they mean little while the problem below lasts.'
_FIND_NORTH = (
    'To find north, drive with a GNSS receiver, and give its NavSatFix topic to --against.')


@dataclass
class Report:
    """All that `check` says about one topic. The texts are whole sentences."""

    topic: str
    verdict: own.Verdict  # of the sensor by itself
    results: Sequence[Result] = ()
    problems: Sequence[Problem] = ()  # all that held at some time
    hints: list[str] = field(default_factory=list)

    @property
    def result(self) -> own.Result:
        """The verdict in one word."""
        if self.findings:
            return own.Result.INCONSISTENT
        if self._is_undecided or self._is_undermined:
            return own.Result.UNDECIDED
        return own.Result.CONSISTENT

    @property
    def findings(self) -> list[Problem]:
        """The sensor's own findings, and then those of each reference."""
        others = (finding for result in self.results for finding in result.findings)
        return [*self.verdict.findings, *others]

    @property
    def settings(self) -> dict[str, object]:
        """The settings that fix the findings."""
        return {name: value for finding in self.findings for name, value in finding.fix.items()}

    @property
    def evidence(self) -> list[str]:
        """The figures."""
        others = (line for result in self.results for line in result.evidence)
        return [*self.verdict.evidence, *others]

    @property
    def doubts(self) -> list[Problem]:
        """What the other monitors doubt. The verdict already has all that is a finding."""
        return [
            problem for problem in self.problems
            if problem.state is State.DOUBTFUL and not problem.code.is_finding]

    @property
    def notes(self) -> list[str]:
        """What to do, and what could not be seen."""
        notes = [*self._reasons.values(), *self._settled(), *self.verdict.caveats]
        notes += [note for result in self.results for note in result.notes]
        if self._is_undermined and not (self.findings or self._is_undecided):
            notes.append(_UNDERMINED)
        return list(dict.fromkeys(notes))

    @property
    def closing(self) -> list[str]:
        """The sentences on north, unless a receiver has given an offset."""
        kinds = {result.reference.kind for result in self.results}
        measured = {
            result.reference.kind for result in self.results
            if result.figures.offset_uncertainty_deg is not None}
        if Kind.GNSS in measured:
            return []
        unseen = 'This cannot see where north is, nor which way the sensor faces on the robot.'
        if Kind.OWN_TRACK in measured:
            unseen = 'This cannot see where north is.'
        if Kind.GNSS in kinds:
            return ['This run has not shown where north is.']
        return [f'{unseen} {_FIND_NORTH}']

    @property
    def _is_undecided(self) -> bool:
        outcomes = {result.outcome for result in self.results}
        return bool(self._reasons) or Outcome.UNDECIDED in outcomes

    @property
    def _is_undermined(self) -> bool:
        return any(doubt.code in UNDERMINING for doubt in self.doubts)

    @property
    def _reasons(self) -> dict[own.Reason, str]:
        """The sensor's own reasons for `undecided`, but for those that a reference settles."""
        reasons = dict(self.verdict.reasons)
        if self._confirmations():
            reasons.pop(own.Reason.NO_GYRO, None)
        if self._drift_witnesses():
            reasons.pop(own.Reason.BIAS_OR_DRIFT, None)
        return reasons

    def _settled(self) -> list[str]:
        """Say what a reference shows about the gyro."""
        notes = []
        if own.Reason.NO_GYRO in self.verdict.reasons and self._confirmations():
            name = self._confirmations()[0].reference.name
            notes.append(
                f'There is no angular velocity to use, so only {name} confirms the heading, and '
                'the changes of attitude and bank were not checked.')
        if own.Reason.BIAS_OR_DRIFT in self.verdict.reasons and self._drift_witnesses():
            name = self._drift_witnesses()[0].reference.name
            notes.append(
                f'The heading leaves its own gyro, but it follows {name}. So the gyro has a bias, '
                'and the heading does not drift.')
        if any(finding.code is Code.DRIFT for finding in self.verdict.findings):
            notes += [
                f'The heading leaves its own gyro, but it follows {witness.reference.name}. So '
                'the fault is probably in the gyro.' for witness in self._drift_witnesses()[:1]]
        return notes

    def _confirmations(self) -> list[Result]:
        """Return the references that show that the heading turns as it should."""
        return [result for result in self.results if turns_alike(result) and not result.has_jumps]

    def _drift_witnesses(self) -> list[Result]:
        """Return those that also show that it does not drift. Its own track drifts with it."""
        return [
            result for result in self._confirmations()
            if result.reference.kind is not Kind.OWN_TRACK
            and result.figures.drift_deg_per_min is not None
            and abs(result.figures.drift_deg_per_min) <= _MAX_STEADY_DRIFT]
