"""How a list of problems is shown: as a status, as a history, and in the log."""

from dataclasses import replace

import pytest

from quat_euler_node.monitors.log import LogThrottle, log_lines
from quat_euler_node.monitors.status import History, Status
from quat_euler_node.problems import Code, Problem, State

DOUBT = Problem(Code.INVERSE, State.DOUBTFUL, 'Wrong way.', fix={'inverse': True})
DROP = Problem(Code.ZERO, State.DROPPING, 'Zeros.', 1)
NOTE = Problem(Code.SETTING_UNUSED, State.OK, 'Unused.')
WAITING = Problem(Code.NO_PUBLISHER, State.WAITING, 'Gone.')
WRONG = Problem(Code.BAD_SUBSCRIPTION, State.MISCONFIGURED, 'Two types.')


@pytest.mark.parametrize(('problems', 'text'), [
    ([], 'OK'),
    ([NOTE], 'OK'),
    ([DOUBT, NOTE, DROP, replace(DROP, text='NaN.')],
     'dropping samples: Zeros. NaN. doubtful: Wrong way. Try inverse:=true.'),
    ([DOUBT, replace(WAITING, text='')], 'waiting for a publisher'),
    ([WAITING, DROP, WRONG], 'misconfigured: Two types.'),
])
def test_a_status_starts_with_the_worst_state(problems, text):
    assert Status(problems).describe() == text


def test_the_levels_of_the_states():
    assert {state for state in State if state.is_error} == {State.STALE, State.MISCONFIGURED}


def test_findings_are_the_kinds_of_check():
    assert {code.value for code in Code if code.is_finding} == {
        'misplaced', 'inverse', 'z_down', 'rate_unit', 'rate_frame', 'frozen', 'wrong_up',
        'gyro_axes', 'drift', 'jump', 'tilt', 'stamps', 'opposite', 'scale', 'offset',
        'unexplained', 'not_unit', 'limit', 'dropouts'}


def test_a_history_keeps_the_last_text_and_the_worst_state():
    history, other = History(), replace(NOTE, text='Another.')
    for problems in [DROP], [NOTE, other, Problem(Code.ZERO, State.OK, 'Later.', 2)], []:
        history.add(problems)
    assert history.problems() == [Problem(Code.ZERO, State.DROPPING, 'Later.', 2), NOTE, other]


def told(problems_at):
    """Return the time, level and text of each line, for a function from seconds to problems."""
    throttle = LogThrottle()
    return [
        (time, line.level, line.text) for time in range(20)
        for line in throttle.select(log_lines(problems_at(time)), time)]


def test_a_problem_that_lasts_is_told_once_although_its_figures_change():
    assert told(lambda time: [replace(DOUBT, text=f'By {time}.'), NOTE, WRONG]) == [
        (0, 'warning', 'doubtful: By 0. Try inverse:=true.'), (0, 'warning', 'Unused.'),
        (0, 'error', 'Two types.')]


def test_a_count_that_rises_is_told_every_five_seconds_and_once_more_at_its_end():
    assert [row[0] for row in told(lambda time: [replace(DROP, count=min(time, 6))])] == [0, 5, 10]


def test_each_gap_is_told():
    def gaps(time):
        return [Problem(Code.GAP, State.DROPPING, 'Gap.', time // 3)]

    assert [row[0] for row in told(gaps)] == [0, 3, 6, 9, 12, 15, 18]


def test_a_problem_that_returns_is_told_again_but_not_too_often():
    assert [row[0] for row in told(lambda time: [DOUBT] * (time in (0, 2, 9)))] == [0, 9]


def test_a_new_fix_and_a_new_error_are_told():
    def changing(time):
        return [replace(DOUBT, fix={'inverse': time > 7}), replace(WRONG, text=str(time > 11))]

    assert [row[0] for row in told(changing)] == [0, 0, 8, 12]


def test_waiting_is_told_only_if_it_lasts_so_that_a_shutdown_warns_of_nothing():
    assert told(lambda time: [WAITING] * (time % 3 != 0)) == []
    assert told(lambda time: [WAITING] * (time > 2)) == [(5, 'warning', 'Gone.')]


def test_waiting_that_becomes_an_error_is_told_at_once():
    def worsening(time):
        return [replace(WAITING, state=State.MISCONFIGURED if time > 2 else State.WAITING)]

    assert told(worsening) == [(2, 'warning', 'Gone.'), (3, 'error', 'Gone.')]
