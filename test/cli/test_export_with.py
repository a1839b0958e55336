"""The columns that `export --with` adds."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from motions import about, simulate
from recordings import Recording, needs_bags

pytestmark = needs_bags


def table(result):
    assert result.status == 0, result.err
    return list(csv.DictReader(result.out.splitlines()))


@pytest.fixture
def bag(tmp_path):
    """Record a turn of 0.5 rad/s, whose gyro reads 0.25 and whose yaw has a variance of 0.04."""
    recording, unknown = Recording(), np.zeros(9)
    for n in range(3):
        recording.add('/imu', recording.make(
            'sensor_msgs/msg/Imu', recording.header(1, n * 10**8),
            recording.quaternion(q=about(2, n * 0.05)), np.diag([0.01, 0.01, 0.04]).ravel() * n,
            recording.vector(0, 0, 0.25), unknown, recording.vector(0, 0, 9.8), unknown))
    return recording.write(tmp_path / 'bag')


def test_the_columns_have_one_order_and_are_empty_without_a_value(cli, bag):
    first, second, _ = table(cli('export', bag, '--with', 'state,stddev', '--with', 'rates'))
    assert ','.join(first) == (
        'time,heading,attitude,bank,heading_rate,attitude_rate,bank_rate,heading_stddev,'
        'attitude_stddev,bank_stddev,state')
    assert (first['heading_stddev'], first['state']) == ('', 'OK')
    found = float(second['heading_rate']), float(second['heading_stddev'])
    assert found == pytest.approx((0.25, 0.2))


def test_rates_from_the_quaternion(cli, bag):
    rows = table(cli(
        'export', bag, '--with', 'rates', '--rates-from', 'quaternion', '--convention', 'rpy'))
    assert rows[0]['yaw_rate'] == '' and float(rows[2]['yaw_rate']) == pytest.approx(0.5)


def test_an_unknown_column_is_refused(cli, bag):
    result = cli('export', bag, '--with', 'rate')
    assert result.status == 2 and 'rates,stddev,state' in result.err


def test_no_row_of_a_fault_is_ok(cli, tmp_path):
    run = simulate('rest', 0, seconds=6, rate=50)
    tilts = np.where((np.arange(len(run.q)) > 103) & (np.arange(len(run.q)) < 107), 1.0, 0.0)
    path = Recording().add_run(replace(run, q=about(0, tilts))).write(tmp_path / 'bag')
    rows = table(cli('export', path, '--with', 'state', '--max-tilt-deg', 30, '--no-check'))
    doubtful = [n for n, row in enumerate(rows) if row['state'] == 'doubtful']
    assert len(rows) == len(tilts) and {104, 105, 106} <= set(doubtful) <= set(range(90, 125))
