"""One verdict from the sensor's own, from its references, and from the doubts."""

import pytest

from quat_euler_node.checks import verdict as own
from quat_euler_node.checks.references.report import Report
from quat_euler_node.checks.references.results import Figures, Kind, Outcome, Reference, Result
from quat_euler_node.checks.references.timelines import Clock, Timeline
from quat_euler_node.problems import Code, Problem, State

CONSISTENT, INCONSISTENT, UNDECIDED = own.Result


def result(outcome=Outcome.AGREES, kind=Kind.ORIENTATION, has_jumps=False, **figures):
    reference = Reference('/other', kind, Timeline(1))
    return Result(reference, Clock.STAMPS, outcome, Figures(**figures), has_jumps=has_jumps)


def report(*results, reason=None, problems=()):
    verdict = own.Verdict(reasons={reason: 'The reason.'} if reason else {})
    return Report('/imu', verdict, results, problems)


@pytest.mark.parametrize(('outcome', 'with_gyro', 'without'), [
    (Outcome.AGREES, CONSISTENT, CONSISTENT), (Outcome.COPIES, CONSISTENT, UNDECIDED),
    (Outcome.UNDECIDED, UNDECIDED, UNDECIDED)])
def test_what_a_reference_does_to_the_verdict(outcome, with_gyro, without):
    assert report(result(outcome)).result is with_gyro and report(result(outcome)).notes == []
    found = report(result(outcome), reason=own.Reason.NO_GYRO)
    (note,) = found.notes
    assert found.result is without
    assert ('only /other confirms' in note) == (without is CONSISTENT)


def test_every_reference_must_be_decided():
    assert report(result(), result(Outcome.UNDECIDED)).result is UNDECIDED


def test_a_reference_confirms_no_heading_that_jumps_and_settles_no_other_reason():
    assert report(result(has_jumps=True), reason=own.Reason.NO_GYRO).result is UNDECIDED
    assert report(result(), reason=own.Reason.CONTRADICTS_GRAVITY).notes == ['The reason.']


@pytest.mark.parametrize(('kind', 'drift', 'verdict'), [
    (Kind.ORIENTATION, 15, CONSISTENT), (Kind.GNSS, 0, CONSISTENT), (Kind.OWN_TRACK, 0, UNDECIDED),
    (Kind.ORIENTATION, -16, UNDECIDED), (Kind.ORIENTATION, None, UNDECIDED)])
def test_a_reference_tells_a_bias_from_a_drift(kind, drift, verdict):
    found = report(result(kind=kind, drift_deg_per_min=drift), reason=own.Reason.BIAS_OR_DRIFT)
    (note,) = found.notes
    assert found.result is verdict and ('gyro has a bias' in note) == (verdict is CONSISTENT)


@pytest.mark.parametrize(('code', 'drift', 'notes'), [
    (Code.DRIFT, 0, 1), (Code.DRIFT, 30, 0), (Code.JUMP, 0, 0)])
def test_a_reference_can_put_a_drift_down_to_the_gyro(code, drift, notes):
    verdict = own.Verdict([Problem(code, State.DOUBTFUL, 'It slides.')])
    found = Report('/imu', verdict, [result(drift_deg_per_min=drift)])
    assert found.result is INCONSISTENT
    assert ['probably in the gyro' in note for note in found.notes] == [True] * notes


def test_findings_settings_and_sentences_are_joined():
    first, second = result(), result(Outcome.UNDECIDED)
    first.find(Code.OFFSET, 'Off.', heading_offset_deg=3.0)
    first.evidence, first.notes, second.notes = ['Theirs.'], ['Twice.'], ['Twice.', 'Last.']
    unit = Problem(Code.RATE_UNIT, State.DOUBTFUL, 'Unit.', fix={'rates_from': 'quaternion'})
    verdict = own.Verdict([unit], evidence=['Its own.'], caveats=['First.'])
    found = Report('/imu', verdict, [first, second])
    assert (found.result, found.findings) == (INCONSISTENT, [unit, *first.findings])
    assert found.settings == {'rates_from': 'quaternion', 'heading_offset_deg': 3}
    assert found.evidence == ['Its own.', 'Theirs.']
    assert found.notes == ['First.', 'Twice.', 'Last.']


@pytest.mark.parametrize(('code', 'state', 'is_shown', 'verdict'), [
    *((code, State.DOUBTFUL, True, UNDECIDED) for code in (
        Code.ALTERNATING, Code.FRAME_CHANGED, Code.STAMP_STUCK, Code.VALUES_STUCK, Code.NO_HEADING,
        Code.TF_CONFLICTING_PUBLISHERS, Code.TF_CONFLICTING_PARENTS)),
    (Code.NED_FRAME, State.DOUBTFUL, True, CONSISTENT),
    (Code.ALTERNATING, State.OK, False, CONSISTENT),
    (Code.INVERSE, State.DOUBTFUL, False, CONSISTENT)])
def test_doubts_go_by_their_code_and_never_by_their_text(code, state, is_shown, verdict):
    problem = Problem(code, state, 'motion_capture is a frame.')
    found = report(problems=[problem])
    assert (found.doubts, found.result) == ([problem] * is_shown, verdict)
    assert len(found.notes) == (verdict is UNDECIDED)


def test_it_says_that_no_fault_was_found_only_if_none_was():
    doubts = [Problem(Code.ALTERNATING, State.DOUBTFUL, 'They alternate.')]
    assert report(reason=own.Reason.POOR_FIT, problems=doubts).notes == ['The reason.']
    faulty = result()
    faulty.find(Code.SCALE, 'Too far.')
    assert report(faulty, problems=doubts).notes == []


@pytest.mark.parametrize(('kind', 'uncertainty', 'words'), [
    (Kind.ORIENTATION, None, 'nor which way the sensor faces on the robot. To find north'),
    (Kind.OWN_TRACK, None, 'nor which way'), (Kind.OWN_TRACK, 1, 'north is. To find north'),
    (Kind.GNSS, None, 'This run has not shown where north is.')])
def test_the_closing_sentence(kind, uncertainty, words):
    (closing,) = report(result(kind=kind, offset_uncertainty_deg=uncertainty)).closing
    assert words in closing


def test_there_is_none_once_north_is_known():
    assert report(result(kind=Kind.GNSS, offset_uncertainty_deg=1)).closing == []
