"""These tests break a network, so they exist only inside the one that `run` makes."""

import os

if os.environ.get('QUAT_EULER_FAULTS'):
    os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'SUBNET'
    os.environ.pop('ROS_LOCALHOST_ONLY', None)
else:
    collect_ignore_glob = ['test_*.py']


def pytest_terminal_summary(terminalreporter):
    for report in terminalreporter.getreports('passed') + terminalreporter.getreports('failed'):
        for name, value in report.user_properties:
            terminalreporter.line(f'{name}: {value}')
