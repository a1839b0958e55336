"""Running the command in this process, which is many times quicker than starting one."""

import signal
from types import SimpleNamespace

import pytest

from quat_euler_node.cli.__main__ import main


@pytest.fixture
def cli(capsys):
    def call(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    handler = signal.getsignal(signal.SIGTERM)
    yield call
    signal.signal(signal.SIGTERM, handler)
