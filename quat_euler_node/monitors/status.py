"""What the problems of one input add up to."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

from quat_euler_node.problems import Problem, State, worst_state


class Status:
    """The problems that hold now, and the state that they give."""

    def __init__(self, problems: Sequence[Problem] = ()) -> None:
        """Find the worst state that holds."""
        self.problems = problems
        self.state = worst_state(problems)

    @property
    def faults(self) -> list[Problem]:
        """The problems because of which the angles must not be steered by."""
        return [problem for problem in self.problems if problem.is_fault]

    def states(self) -> list[State]:
        """Return the states to show, the worst first. While no sample comes, only that matters."""
        if self.state is State.OK or self.state.is_silent:
            return [self.state]
        found = {problem.state for problem in self.problems}
        return [state for state in State if state in found and state is not State.OK]

    def describe(self) -> str:
        """Return each state to show, with its reasons."""
        if self.state is State.OK:
            return State.OK.value
        parts = []
        for state in self.states():
            texts = [problem.describe() for problem in self.problems if problem.state is state]
            reasons = ' '.join(texts).strip()
            if reasons:
                parts.append(f'{state.value}: {reasons}')
            else:
                parts.append(state.value)
        return ' '.join(parts)


class History:
    """Every problem that has held, with its latest text and its worst state."""

    def __init__(self) -> None:
        """Start with none."""
        self._problems: dict[Hashable, Problem] = {}

    def add(self, problems: Iterable[Problem]) -> None:
        """Add the problems that hold now."""
        for key, problem in by_key(problems).items():
            earlier = self._problems.get(key, problem)
            self._problems[key] = replace(problem, state=worst_state([earlier, problem]))

    def problems(self) -> list[Problem]:
        """Return them in the order in which they began."""
        return list(self._problems.values())


def by_key(problems: Iterable[Problem]) -> dict[Hashable, Problem]:
    """Give each problem a key that stays the same while it lasts, although its text changes."""
    keyed: dict[Hashable, Problem] = {}
    for problem in problems:
        number = 0
        while (problem.code, problem.limit, number) in keyed:
            number += 1
        keyed[problem.code, problem.limit, number] = problem
    return keyed
