"""Child processes that cannot outlive the tests."""

import subprocess
import sys

NODE, CLI = 'quat_euler_node', 'quat_euler_node.cli'
TIMEOUT = 30


def command(module, *arguments, prelude=''):
    """Return a command like `python -m module`, which an alarm ends if nothing else does."""
    code = (
        f'import runpy, signal, sys; signal.alarm(90)\n{prelude}\n'
        f'runpy.run_module({module!r}, run_name="__main__")')
    return [sys.executable, '-c', code, *map(str, arguments)]


def run(module, *arguments, prelude=''):
    result = subprocess.run(
        command(module, *arguments, prelude=prelude), capture_output=True, text=True,
        timeout=TIMEOUT)
    assert 'Traceback' not in result.stderr
    return result


def hide(*modules):
    """Return a prelude after which these modules cannot be imported."""
    return f'sys.modules.update(dict.fromkeys({modules!r}))'
