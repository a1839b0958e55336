"""Interleaving the contenders, and printing what they did."""

from collections.abc import Callable, Mapping
from statistics import median

Figures = dict[str, float]


def interleave(contenders: Mapping[str, Callable[[], Figures]], rounds: int) -> dict[str, Figures]:
    """Run each contender once a round, print the medians and ranges, and return the medians."""
    runs = [{name: measure() for name, measure in contenders.items()} for _ in range(rounds)]
    medians: dict[str, Figures] = {name: {} for name in contenders}
    for name in contenders:
        for figure in runs[0][name]:
            values = [run[name][figure] for run in runs]
            medians[name][figure] = median(values)
            print(f'  {name:<28} {figure:<24} {median(values):9.5g}   '
                  f'({min(values):.5g} to {max(values):.5g})')
    return medians


def show(what: str, value: float) -> None:
    """Print a result."""
    print(f'{what:<58} {value:7.2f}', flush=True)
