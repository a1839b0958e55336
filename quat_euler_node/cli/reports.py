"""What `check` prints: a report as text, and as JSON."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from textwrap import fill, shorten

from quat_euler_node.checks.report import Comparison, Reason, Report, RobotReport, Timing, Verdict
from quat_euler_node.problems import launch_arguments

_WIDTH = 99

# The figures in the JSON have this many decimals, which is more than any is good for.
_DECIMALS = 3

# The reasons for `undecided` that fit in a table, and that are no sign of a fault.
_BRIEF = Reason.NO_GYRO, Reason.TOO_LITTLE_MOTION, Reason.UNREADABLE


def as_text(report: Report, is_verbose: bool = False) -> str:
    """Return the verdict, what to do, and the settings to add. `is_verbose` adds all the rest."""
    timing = _describe(report.timing)
    gaps = timing if report.timing.gaps else ''
    figures = [line for each in report.against for line in each.evidence]
    if is_verbose:
        texts = [timing, *report.evidence, *report.notes, *report.north, *report.suggestions]
    elif report.findings:
        texts = [*report.reasons.values(), *report.advice, gaps]
    elif report.verdict is Verdict.UNDECIDED:
        texts = [timing, *report.open_questions, *report.advice, *report.suggestions]
    elif figures:
        texts = [gaps, *figures, *report.advice]
    else:
        texts = [' '.join([timing, *report.evidence[:1]]), *report.advice]
        if not (report.doubts or report.hints or report.advice):
            texts += report.suggestions[:1]
    lines = [_headline(report), *_paragraphs(report, texts)]
    if report.settings:
        lines.append(f'Add to a command:    {" ".join(flags(report.settings))}')
        lines.append(f'Add to ros2 launch:  {launch_arguments(report.settings)}')
    return '\n'.join(lines)


def as_table(robot: RobotReport, is_verbose: bool = False) -> str:
    """Return the verdict, a line for each input, and then the findings and what to do."""
    rows = [('input', 'Hz', 'verdict', 'finding', 'agrees with'), *map(_row, robot.inputs)]
    widths = [max(len(row[n]) for row in rows if row[4] or n < 3) for n in range(4)]
    lines = [f'The robot: {robot.verdict.value}']
    for name, rate, verdict, finding, others in rows:
        lines.append((
            f'  {name:{widths[0]}}  {rate:>{widths[1]}}  {verdict:{widths[2]}}  '
            f'{finding:{widths[3]}}  {others}').rstrip())
    lines += _wrapped(robot.describe_left_out())
    for report in robot.inputs:
        if is_verbose:
            lines += ['', as_text(report, is_verbose)]
            continue
        texts = [text for reason, text in report.reasons.items() if reason not in _BRIEF]
        if report.findings:
            texts += report.advice
        paragraphs = _paragraphs(report, texts)
        if report.settings:
            paragraphs.append(f'  Add: {_to_add(report)}')
        if paragraphs:
            lines += [f'{_name(report)}:', *paragraphs]
    if any(Reason.TOO_LITTLE_MOTION in report.reasons for report in robot.inputs):
        lines.append('For a verdict on those with too little motion, tilt and turn them.')
    return '\n'.join(lines)


def as_object(report: Report) -> dict[str, object]:
    """Return the JSON object of one input."""
    names = {'topic': report.topic}
    if report.source:
        names['source'] = report.source
    return {
        **names,
        'verdict': report.verdict.value,
        'findings': [
            {'kind': finding.code.value, 'text': finding.text} for finding in report.findings],
        'settings': report.settings,
        'arguments': flags(report.settings),
        'heading_error_deg': _rounded(report.heading_error_deg),
        **{name: _rounded(value) for name, value in asdict(report.timing).items()},
        'against': [_against(comparison) for comparison in report.against],
        'evidence': report.evidence,
        'notes': [*report.notes, *report.north],
        'doubts': [doubt.describe() for doubt in report.doubts],
        'hints': [*report.hints, *report.suggestions],
    }


def as_robot_object(robot: RobotReport) -> dict[str, object]:
    """Return the JSON object of several inputs."""
    return {
        'verdict': robot.verdict.value, 'inputs': [as_object(each) for each in robot.inputs],
        'left_out': sorted(name for names in robot.left_out.values() for name in names)}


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


def _headline(report: Report) -> str:
    """Name the suspect too, if the input differs from a reference."""
    disputes = [each for each in report.against if each.turns_otherwise]
    if not disputes:
        return f'{report.topic}: {report.verdict.value}'
    others = ' and '.join(each.reference.name for each in disputes)
    suspects = ' and '.join(dict.fromkeys(each.suspect for each in disputes if each.suspect))
    blame = 'either may be at fault'
    if suspects:
        blame = f'the suspect is {suspects}'
    return f'{report.topic} against {others}: {report.verdict.value}; {blame}'


def _paragraphs(report: Report, texts: Iterable[str]) -> list[str]:
    return _wrapped([
        *(f'{finding.code.value}: {finding.text}' for finding in report.findings),
        *texts,
        *(f'Also: {doubt.describe()}' for doubt in report.doubts),
        *(f'Hint: {hint}' for hint in report.hints)])


def _wrapped(texts: Iterable[str]) -> list[str]:
    return [
        fill(text, _WIDTH, initial_indent='  ', subsequent_indent='    ', break_on_hyphens=False)
        for text in dict.fromkeys(texts) if text]


def _describe(timing: Timing) -> str:
    if timing.rate_hz is None:
        return ''
    text = f'{_rate(timing)} Hz'
    if timing.gaps:
        text += f', gaps: {timing.gaps:,} of up to {timing.longest_gap_s:.1f} s'
    if timing.invalid_samples:
        text += f', invalid: {timing.invalid_samples:,} of {timing.samples:,}'
    return f'{text}.'


def _rate(timing: Timing) -> str:
    if timing.rate_hz is None:
        return '-'
    return f'{timing.rate_hz:.{int(round(timing.rate_hz, 1) < 10)}f}'


def _row(report: Report) -> tuple[str, str, str, str, str]:
    first = _name(report), _rate(report.timing), report.verdict.value
    if Reason.UNREADABLE in report.reasons:
        return *first, shorten(report.reasons[Reason.UNREADABLE], 3 * _WIDTH), ''
    findings = [finding.code.value for finding in report.findings]
    findings += [reason.value for reason in report.reasons]
    if report.timing.gaps:
        findings.append(f'gaps to {report.timing.longest_gap_s:.1f} s')
    outcomes: dict[str, list[str]] = {}
    for each in report.against:
        outcomes.setdefault(each.outcome, []).append(each.reference.label or each.reference.topic)
    others = [', '.join(outcomes.get('agrees', []))]
    if 'copies' in outcomes:
        others.append(f'(same data as {", ".join(outcomes["copies"])})')
    if outcomes.keys() - {'undecided'} == {'unrelated'}:
        others.append('(turns unlike the others)')
    return *first, [*findings, '-'][0], ' '.join(others).strip() or '-'


def _name(report: Report) -> str:
    if report.source:
        return f'{report.source} ({report.topic})'
    return report.topic


def _to_add(report: Report) -> str:
    if report.source:
        return launch_arguments({f'{report.source}.{n}': v for n, v in report.settings.items()})
    # Beside --all, the flags would apply to every topic.
    words = ['--topic', report.topic, *flags(report.settings)]
    return f'{launch_arguments(report.settings)} (to test it, check with {" ".join(words)})'


def _against(comparison: Comparison) -> dict[str, object]:
    figures = {name: _rounded(value) for name, value in asdict(comparison.figures).items()}
    names = {'topic': comparison.reference.topic}
    if comparison.reference.label:
        names['source'] = comparison.reference.label
    return {
        **names, **figures, 'reference': comparison.reference.kind.value,
        'outcome': comparison.outcome, 'suspect': comparison.suspect or None,
        'times': comparison.time_base.name.lower()}


def _rounded(value: float | None) -> float | None:
    if not isinstance(value, float):
        return value
    return round(value, _DECIMALS) + 0.0  # adding zero turns -0.0 into 0.0
