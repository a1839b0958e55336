"""A limit means the same in a recording as in the node."""

from dataclasses import replace
import json

import numpy as np
import pytest

from motions import simulate
from quat_euler_node.monitors.counts import LengthMonitor
from recordings import Recording, needs_bags

pytestmark = needs_bags


@pytest.fixture(scope='module')
def bag(tmp_path_factory):
    """Record a healthy IMU at 50 Hz, whose quaternion is NaN for about 4 s."""
    run = simulate('hand', 0, rate=50)
    is_lost = (np.arange(len(run.q)) > 500) & (np.arange(len(run.q)) < 700)
    run = replace(run, q=np.where(is_lost[:, None], np.nan, run.q))
    return Recording().add_run(run).write(tmp_path_factory.mktemp('limits') / 'bag')


@pytest.mark.parametrize(('flags', 'words'), [
    (['--min-rate', 20], 'min_rate, which is 20 a second (the worst so far: 4.6)'),
    (['--max-age', 3], 'for up to 4.02 s, and max_age is 3'),
    (['--max-tilt-deg', 5], 'and max_tilt_deg is 5 (the worst so far'),
])
def test_a_broken_limit_is_a_finding_of_check_and_a_warning_of_export(cli, bag, flags, words):
    result = cli('check', bag, '--json', *flags)
    found = [each for each in json.loads(result.out)['findings'] if each['kind'] == 'limit']
    assert result.status == 3 and len(found) == 1 and words in found[0]['text']
    assert words in cli('export', bag, '--no-check', *flags).err


def test_limits_that_hold_add_nothing(cli, bag):
    flags = '--min-rate', 1, '--max-age', 4.1, '--max-tilt-deg', 179
    assert cli('check', bag, '--json', *flags).out == cli('check', bag, '--json').out


def test_a_check_that_has_failed_gives_no_verdict_but_all_the_rows(
    cli, bag, monkeypatch, guarded_errors,
):
    rows = cli('export', bag).out
    monkeypatch.setattr(LengthMonitor, 'finish', lambda _: 1 / 0)
    checked, exported = cli('check', bag), cli('export', bag)
    assert (checked.status, checked.out, exported.out) == (1, '', rows)
    assert checked.err.count('Traceback') == exported.err.count('Traceback') == 1
    guarded_errors.clear()
