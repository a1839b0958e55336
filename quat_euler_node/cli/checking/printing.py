"""A report as text, and as JSON."""

from collections.abc import Mapping
from dataclasses import asdict
import json
from textwrap import fill

from quat_euler_node.checks.references.report import Report
from quat_euler_node.checks.references.results import Result
from quat_euler_node.problems import launch_arguments

_WIDTH = 99

# The figures in the JSON have this many decimals, which is more than any is good for.
_DECIMALS = 3


def as_text(report: Report) -> str:
    """Return the verdict, what it rests on, and the settings to add."""
    texts = [
        *(f'{finding.code.value}: {finding.text}' for finding in report.findings),
        *report.evidence,
        *report.notes,
        *(f'Also: {doubt.describe()}' for doubt in report.doubts),
        *(f'Hint: {hint}' for hint in report.hints),
        *report.closing,
    ]
    lines = [f'{report.topic}: {report.result.value}']
    for text in texts:
        lines.append(fill(
            text, _WIDTH, initial_indent='  ', subsequent_indent='    ', break_on_hyphens=False))
    if report.settings:
        lines.append(f'Add to a command:    {" ".join(flags(report.settings))}')
        lines.append(f'Add to ros2 launch:  {launch_arguments(report.settings)}')
    return '\n'.join(lines)


def as_json(report: Report) -> str:
    """Return one object."""
    return json.dumps({
        'topic': report.topic,
        'verdict': report.result.value,
        'findings': [
            {'kind': finding.code.value, 'text': finding.text} for finding in report.findings],
        'settings': report.settings,
        'arguments': flags(report.settings),
        'heading_error_deg': _rounded(report.verdict.heading_error_deg),
        'against': [_against(result) for result in report.results],
        'evidence': report.evidence,
        'notes': [*report.notes, *report.closing],
        'doubts': [doubt.describe() for doubt in report.doubts],
        'hints': report.hints,
    })


def flags(settings: Mapping[str, object]) -> list[str]:
    """Return settings as they are typed for a command."""
    words = []
    for name, value in settings.items():
        flag = name.replace('_', '-')
        if value is True:
            words.append(f'--{flag}')
        elif value is False:
            words.append(f'--no-{flag}')
        else:
            words += [f'--{flag}', str(value)]
    return words


def _against(result: Result) -> dict[str, object]:
    figures = {name: _rounded(value) for name, value in asdict(result.figures).items()}
    return {
        'topic': result.reference.topic, **figures, 'reference': result.reference.kind.value,
        'outcome': result.outcome.value, 'times': result.clock.value}


def _rounded(value: float | None) -> float | None:
    if value is None:
        return None
    return round(value, _DECIMALS) + 0.0  # adding zero turns -0.0 into 0.0
