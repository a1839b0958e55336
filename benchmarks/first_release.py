"""The node at saturation, against its first release, which had no monitors."""

from functools import partial
from pathlib import Path
import subprocess
from tempfile import TemporaryDirectory

import rclpy

from benchmarks.node import CPU, OURS, RATE
from benchmarks.report import Figures, interleave, verdict
from benchmarks.rig import Rig, contender

COMMIT = 'a3464ea'
_MESSAGES = 10_000

# Rounds at saturation vary the most, and they are short. So there are this many times as many.
_MORE_ROUNDS = 5


def run(rounds: int) -> None:
    """Take that release from git, and run the two side by side."""
    archive = subprocess.run(
        ['git', 'archive', COMMIT, OURS], capture_output=True, check=False, timeout=60)
    if archive.returncode:
        print(f'This is left out, because git does not have commit {COMMIT} here.')
        return
    rclpy.init()
    with TemporaryDirectory() as folder:
        subprocess.run(['tar', '-x', '-C', folder], input=archive.stdout, check=True, timeout=60)
        with contender(OURS) as present, contender(OURS, folder=Path(folder)) as first:
            now, then = interleave({
                'now': partial(_measure, present), COMMIT: partial(_measure, first),
            }, rounds * _MORE_ROUNDS).values()
    rclpy.shutdown()
    verdict('messages/s, against the first release', now[RATE] / then[RATE], least=1)


def _measure(rig: Rig) -> Figures:
    before = rig.cpu()
    rate = rig.saturate(_MESSAGES)
    return {RATE: rate, CPU: (rig.cpu() - before) / _MESSAGES * 1e6}
