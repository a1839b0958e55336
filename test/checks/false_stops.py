"""Count the healthy runs that each value of max_heading_error_deg stops. This takes minutes."""

from judged import judged

from motions import HARD_KINDS, KINDS, MORE_KINDS, odometry, simulate

SEEDS, SECONDS = 25, 60


def healthy_runs():
    for seed in range(SEEDS):
        yield odometry(seed, SECONDS), False
        for kind in KINDS + MORE_KINDS + HARD_KINDS:
            yield simulate(kind, seed, SECONDS), True


if __name__ == '__main__':
    stops = {limit: [] for limit in ('auto', 20.0, 15.0, 10.0)}
    for run, is_imu in healthy_runs():
        for limit, stopped in stops.items():
            result = judged(run, is_imu, period=0.2, max_heading_error_deg=limit)
            stopped.append(bool(result.doubts))
    for limit, stopped in stops.items():
        print(f'{limit}: {sum(stopped)} of {len(stopped)}')
