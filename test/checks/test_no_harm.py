"""In no seeded run does following the advice end in `consistent` with worse angles."""

from itertools import combinations

from harm import does_harm
from judged import judged
import numpy as np
import pytest

from motions import FAULTS, HARD_KINDS, KINDS, MORE_KINDS, UNFIXABLE, simulate, without_gravity

MOTIONS = KINDS[1:] + MORE_KINDS
EVERY_FAULT = {
    **{name: put_in for name, (put_in, _, _) in FAULTS.items()}, **UNFIXABLE,
    'no gravity': without_gravity}

# These can make a gyro or an accelerometer read the exact opposite of the truth. The samples are
# then those of an inverse quaternion or of z down, and only a test by hand tells them apart.
SIGN_FAULTS = {'gyro negated', 'forward-right-down sensors', 'gyro y negated'}


def harmful(faults, motion, seed):
    seconds, rate = {'slow': (40, 10), 'shaken': (8.1, 100)}.get(motion, (8.1, 10))
    healthy = faulty = simulate(motion, seed, seconds, rate)
    for fault in faults:
        faulty = EVERY_FAULT[fault](faulty)
    result = judged(faulty)
    if SIGN_FAULTS.intersection(faults) and 'looks the same. So test the result' in result.text:
        return False
    if motion == 'drone' and set(faults) == {'gyro negated', 'world rates'}:
        return False  # it feels only its thrust, so these are the very samples of the inverse
    return does_harm(healthy, faulty, result)


@pytest.mark.parametrize('motion', MOTIONS + HARD_KINDS)
def test_faults_that_no_setting_fixes(motion):
    cases = [([fault], motion, seed) for seed, fault in enumerate(UNFIXABLE)]
    assert [case for case in cases if harmful(*case)] == []


@pytest.mark.parametrize('share', range(4))
def test_every_pair_of_faults(share):
    rng, cases = np.random.default_rng(share), []
    for pair in list(combinations(EVERY_FAULT, 2))[share::4]:
        cases.append((rng.permutation(pair).tolist(), rng.choice(MOTIONS), rng.integers(1000)))
    assert [case for case in cases if harmful(*case)] == []
