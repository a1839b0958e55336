"""From the evidence that was gathered to a report, with its hints."""

from quat_euler_node.checks.mount import mount_hints
from quat_euler_node.checks.references.report import Report
from quat_euler_node.checks.references.results import Kind
from quat_euler_node.checks.references.together import judge_all
from quat_euler_node.checks.verdict import Reason, Verdict
from quat_euler_node.cli.checking.evidence import Evidence
from quat_euler_node.core.conventions import NAMED
from quat_euler_node.problems import Code

# A hint names this many topics of one kind.
_MAX_NAMED = 5

_PURPOSES = {
    Kind.GNSS: 'to find north',
    Kind.ORIENTATION: 'to compare the heading with the rest of the robot',
    Kind.OWN_TRACK: 'to compare the heading with its own track',
}


def make_report(evidence: Evidence) -> Report:
    """Judge the input by itself, and by each reference."""
    verdict, heading = evidence.input.consistency.verdict(), evidence.heading()
    report = Report(evidence.topic, verdict, problems=evidence.problems)
    report.hints = _mount_hints(evidence, verdict)
    if heading and evidence.witnesses:
        references = [witness.reference() for witness in evidence.witnesses]
        own_findings = {finding.code for finding in verdict.findings}
        if Reason.BIAS_OR_DRIFT in verdict.reasons:
            own_findings.add(Code.DRIFT)
        report.results = judge_all(heading, references, own_findings)
        if report.hints and 'heading_offset_deg' in report.settings:
            report.hints.append(
                'A mount can change the heading. So set the mount first, and then check the '
                'offset again.')
    elif evidence.input.settings.convention in NAMED:
        report.hints += _reference_hints(evidence)
    return report


def _mount_hints(evidence: Evidence, verdict: Verdict) -> list[str]:
    source = evidence.input
    assert source.last, 'a sample has come'
    return mount_hints(
        verdict.up_in_sensor, source.calibration.axes, source.converter.settings.mount_rpy_deg,
        source.last.view.sensor or source.last.view.frame, evidence.static_links)


def _reference_hints(evidence: Evidence) -> list[str]:
    hints = []
    for kind, purpose in _PURPOSES.items():
        names = [name for name, each in evidence.candidates.usable.items() if each.kind is kind]
        if names:
            choices = ' or '.join(f'--against {name}' for name in names[:_MAX_NAMED])
            hints.append(f'Add {choices} {purpose}.')
    return hints
