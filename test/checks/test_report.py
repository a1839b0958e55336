"""One verdict from the sensor's own, from its references, and from the doubts."""

import pytest

from quat_euler_node.checks.references.combine import combine
from quat_euler_node.checks.references.timelines import Reference, ReferenceKind, Timeline
from quat_euler_node.checks.report import Comparison, Figures, Reason, Report, Verdict
from quat_euler_node.checks.series import TimeBase
from quat_euler_node.problems import MOTION_FINDINGS, Code, Problem, State

CONSISTENT, INCONSISTENT, UNDECIDED = Verdict


def result(outcome='agrees', kind=ReferenceKind.ORIENTATION, has_jumps=False, **figures):
    reference = Reference('/other', kind, Timeline(1))
    found = Comparison(
        reference=reference, time_base=TimeBase.STAMPS, figures=Figures(**figures),
        has_jumps=has_jumps, is_copy=outcome == 'copies')
    if outcome == 'undecided':
        found.leave_open('Twice.')
    return found


def report(*results, reason=None, problems=()):
    verdict = Report(reasons={reason: 'The reason.'} if reason else {})
    return combine(verdict, results, problems)


@pytest.mark.parametrize(('outcome', 'with_gyro', 'without'), [
    ('agrees', CONSISTENT, CONSISTENT), ('copies', CONSISTENT, UNDECIDED),
    ('undecided', UNDECIDED, UNDECIDED)])
def test_what_a_reference_does_to_the_verdict(outcome, with_gyro, without):
    theirs, alone = result(outcome).notes, report(result(outcome))
    assert (alone.verdict, alone.notes) == (with_gyro, theirs)
    found = report(result(outcome), reason=Reason.NO_GYRO)
    note, *others = found.notes
    assert (found.verdict, others) == (without, theirs)
    assert ('only /other confirms' in note) == (without is CONSISTENT)


def test_every_reference_must_be_decided():
    assert report(result(), result('undecided')).verdict is UNDECIDED


def test_a_reference_confirms_no_heading_that_jumps_and_settles_no_other_reason():
    assert report(result(has_jumps=True), reason=Reason.NO_GYRO).verdict is UNDECIDED
    assert report(result(), reason=Reason.CONTRADICTS_GRAVITY).notes == ['The reason.']


@pytest.mark.parametrize(('kind', 'drift', 'verdict'), [
    (ReferenceKind.ORIENTATION, 15, CONSISTENT), (ReferenceKind.GNSS, 0, CONSISTENT),
    (ReferenceKind.OWN_TRACK, 0, UNDECIDED),
    (ReferenceKind.ORIENTATION, -16, UNDECIDED), (ReferenceKind.ORIENTATION, None, UNDECIDED)])
def test_a_reference_tells_a_bias_from_a_drift(kind, drift, verdict):
    found = report(result(kind=kind, drift_deg_per_min=drift), reason=Reason.BIAS_OR_DRIFT)
    (note,) = found.notes
    assert found.verdict is verdict and ('gyro has a bias' in note) == (verdict is CONSISTENT)


@pytest.mark.parametrize(('code', 'drift', 'notes'), [
    (Code.DRIFT, 0, 1), (Code.DRIFT, 30, 0), (Code.JUMP, 0, 0)])
def test_a_reference_can_put_a_drift_down_to_the_gyro(code, drift, notes):
    verdict = Report([Problem(code, State.DOUBTFUL, 'It slides.')])
    found = combine(verdict, [result(drift_deg_per_min=drift)], [])
    assert found.verdict is INCONSISTENT
    assert ['probably in the gyro' in note for note in found.notes] == [True] * notes


def test_findings_settings_and_sentences_are_joined():
    first, second = result(), result('undecided')
    first.find(Code.OFFSET, 'Off.', heading_offset_deg=3.0)
    first.evidence, first.caveats, second.caveats = ['Theirs.'], ['Twice.'], ['Twice.', 'Last.']
    unit = Problem(Code.RATE_UNIT, State.DOUBTFUL, 'Unit.', fix={'rates_from': 'quaternion'})
    verdict = Report([unit], evidence=['Its own.'], caveats=['First.'])
    found = combine(verdict, [first, second], [])
    assert (found.verdict, found.findings) == (INCONSISTENT, [unit, *first.findings])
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
    assert (found.doubts, found.verdict) == ([problem] * is_shown, verdict)
    assert len(found.notes) == (verdict is UNDECIDED)


def test_it_says_that_no_fault_was_found_only_if_none_was():
    doubts = [Problem(Code.ALTERNATING, State.DOUBTFUL, 'They alternate.')]
    assert report(reason=Reason.POOR_FIT, problems=doubts).notes == ['The reason.']
    faulty = result()
    faulty.find(Code.SCALE, 'Too far.')
    assert report(faulty, problems=doubts).notes == []


@pytest.mark.parametrize(('kind', 'uncertainty', 'words'), [
    (ReferenceKind.ORIENTATION, None,
     'nor which way the sensor faces on the robot. To find north'),
    (ReferenceKind.OWN_TRACK, None, 'nor which way'),
    (ReferenceKind.OWN_TRACK, 1, 'north is. To find north'),
    (ReferenceKind.GNSS, None, 'This run has not shown where north is.')])
def test_the_closing_sentence(kind, uncertainty, words):
    (closing,) = report(result(kind=kind, offset_uncertainty_deg=uncertainty)).north
    assert words in closing


def test_there_is_none_once_north_is_known():
    assert report(result(kind=ReferenceKind.GNSS, offset_uncertainty_deg=1)).north == []


@pytest.mark.parametrize('code', sorted(set(Code) - MOTION_FINDINGS, key=str))
def test_no_doubt_of_a_monitor_vanishes(code):
    problem = Problem(code, State.DOUBTFUL, 'Look.')
    found = report(problems=[problem])
    assert (found.findings if code.is_finding else found.doubts) == [problem]
    assert len(found.findings + found.doubts) == 1


@pytest.mark.parametrize(('state', 'verdict'), [
    (State.DROPPING, INCONSISTENT), (State.OK, CONSISTENT)])
def test_a_monitor_s_finding_counts_in_any_state_but_ok(state, verdict):
    assert report(problems=[Problem(Code.NOT_UNIT, state, 'Look.')]).verdict is verdict


@pytest.mark.parametrize(('outcome', 'uncertainty', 'is_final'), [
    ('agrees', 2.9, True), ('agrees', 3.1, False), ('agrees', None, True),
    ('undecided', 1, False)])
def test_a_live_check_goes_on_until_an_offset_is_known_to_3_degrees(
    outcome, uncertainty, is_final,
):
    against = [result(), result(outcome, ReferenceKind.GNSS, offset_uncertainty_deg=uncertainty)]
    assert combine(Report(is_final=True), against, []).is_final == is_final
    assert not combine(Report(), against, []).is_final
