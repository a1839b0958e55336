"""The figures and findings that every kind of reference can give, and their sentences."""

import numpy as np

from quat_euler_node.checks.references.fit import MIN_TURN_DEG, HeadingFit
from quat_euler_node.checks.references.timelines import Heading
from quat_euler_node.checks.report import Comparison, Figures
from quat_euler_node.problems import Code

# A scale beyond this, or below its inverse, is said as "hardly turns".
HUGE_SCALE = 20.0


def take_figures(comparison: Comparison, heading: Heading, fit: HeadingFit) -> None:
    """Put the figures that a fit determines into a comparison, in the convention in use."""
    comparison.pair, comparison.line = fit.pair, fit.line
    comparison.figures = Figures(lag_s=fit.lag_s, scatter_deg=fit.scatter_deg)
    if fit.line.is_known and abs(fit.line.scale) <= HUGE_SCALE:
        comparison.figures.scale = fit.line.scale
    if fit.drift_deg_per_min is not None:
        comparison.figures.drift_deg_per_min = heading.sign * fit.drift_deg_per_min


def find_opposite(comparison: Comparison, heading: Heading, *more: str) -> None:
    """Find `opposite`, with any further sentences."""
    text = (
        f'{heading.topic} turns left when {comparison.reference.name} turns right, and right when '
        'it turns left.')
    comparison.find(Code.OPPOSITE, ' '.join([text, *more]))


def find_scale(comparison: Comparison, heading: Heading, fit: HeadingFit) -> None:
    """Find `opposite` or `scale`."""
    topic, name, line = heading.topic, comparison.reference.name, fit.line
    if not line.is_known:
        return
    size, has_wrong_size = abs(line.scale), line.has_wrong_size
    amount = f'{topic} turns {size:.2f}° for each degree that {name} turns.'
    if line.is_opposite and has_wrong_size:
        find_opposite(comparison, heading, amount)
    elif line.is_opposite:
        find_opposite(comparison, heading)
    elif has_wrong_size and size > HUGE_SCALE:
        comparison.find(Code.SCALE, f'{topic} turns, and {name} hardly turns at all.')
    elif has_wrong_size and size < 1 / HUGE_SCALE:
        comparison.find(Code.SCALE, f'{topic} hardly turns at all when {name} turns.')
    elif has_wrong_size:
        comparison.find(Code.SCALE, amount)


def find_drift(comparison: Comparison, heading: Heading, fit: HeadingFit) -> None:
    """Find `drift`, after any other finding."""
    slide = comparison.slide = fit.slide
    text = (
        f'{heading.topic} slides away from {comparison.reference.name} by '
        f'{abs(slide.degrees):.0f}° within {slide.end - slide.start:.0f} s.')
    if comparison.findings:
        text = f'Apart from that, {text}'
    if not fit.line.is_known and np.ptp(fit.pair.values[:, 1]) >= MIN_TURN_DEG:
        comparison.figures.drift_deg_per_min = None
        text += (
            ' In a steady turn, a wrong scale or the opposite direction looks the same. Turning '
            'both ways tells them apart.')
    comparison.find(Code.DRIFT, text)


def describe_figures(comparison: Comparison, extent: str = '') -> str:
    """Return the figures as one sentence."""
    figures, parts = comparison.figures, []
    if figures.scale is not None:
        parts.append(f'scale {_fixed(figures.scale, 2)}')
    if figures.offset_deg is not None:
        parts.append(f'offset {_fixed(figures.offset_deg, 1)}°')
    if figures.offset_uncertainty_deg is not None:
        parts[-1] += f' ± {figures.offset_uncertainty_deg:.1f}°'
    if figures.drift_deg_per_min is not None:
        parts.append(f'drift {_fixed(figures.drift_deg_per_min, 1)}°/min')
    if figures.lag_s is not None:
        parts.append(f'lag {_fixed(figures.lag_s, 2)} s')
    parts.append(f'scatter {figures.scatter_deg:.1f}°')
    return f'Against {comparison.reference.name}{extent}: {", ".join(parts)}.'


def _fixed(value: float, digits: int) -> str:
    """Write a number, with no sign if it rounds to zero."""
    return f'{round(value, digits) + 0.0:.{digits}f}'
