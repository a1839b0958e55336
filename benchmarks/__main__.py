"""Run the benchmarks: python -m benchmarks [PART]... [--rounds N]."""

import argparse
from importlib import import_module
import os

from quat_euler_node.ros.runtime.process import find_wheels, keep_to_this_machine

PARTS = 'maths', 'reading', 'node', 'delay', 'tf', 'export', 'references'

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    'parts', nargs='*', default=PARTS, help=f'Any of {", ".join(PARTS)}, or endurance.')
parser.add_argument('--rounds', type=int, default=21)
arguments = parser.parse_args()

os.environ.pop('ROS_DOMAIN_ID', None)
keep_to_this_machine()
find_wheels()
for part in arguments.parts:
    module = import_module(f'benchmarks.{part}')
    print(f'\n{module.__doc__}', flush=True)
    module.run(arguments.rounds)
