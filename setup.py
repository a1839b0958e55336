"""The package, for colcon and for pip."""

from glob import glob
from importlib.metadata import distributions
import site
import sys

from setuptools import find_packages, setup

NAME = 'quat_euler_node'


def system_numpy() -> list[str]:
    """
    Return a requirement for exactly the system's numpy, if this environment can see one.

    Without it, pip takes the newest matplotlib and installs numpy 2 over the system's numpy 1.
    That breaks what the system built for its own numpy, such as apt's scipy and transforms3d.
    """
    if sys.base_prefix not in site.PREFIXES:
        return []  # a virtual environment without --system-site-packages
    # pip hides these folders from sys.path while it runs this file.
    folders = [site.getusersitepackages(), *site.getsitepackages([sys.base_prefix])]
    for numpy in distributions(name='numpy', path=folders):
        return [f'numpy=={numpy.version}']
    return []


BAGS = [
    'rosbags>=0.11.9,<0.12', 'matplotlib>=3.5', 'tqdm>=4.57', *system_numpy(),
    # rosbags brings these too.
    'apsw', 'backports.zstd; python_version < "3.14"', 'lz4', 'ruamel.yaml',
]
MESSAGES = 'diagnostic', 'geometry', 'nav', 'sensor', 'std', 'visualization'

setup(
    name=NAME,
    version='0.2.0',
    description='Republishes any orientation topic as heading, attitude and bank.',
    maintainer='quat_euler_node maintainers',
    maintainer_email='maintainers@example.com',
    license='Apache-2.0',
    python_requires='>=3.10',
    packages=find_packages(include=[NAME, f'{NAME}.*']),
    package_data={NAME: ['py.typed']},
    data_files=[
        ('share/ament_index/resource_index/packages', [f'resource/{NAME}']),
        (f'share/{NAME}', ['package.xml']),
        (f'share/{NAME}/launch', glob('launch/*.launch.py')),
        (f'share/{NAME}/config', glob('config/*')),
    ],
    install_requires=['numpy'],
    extras_require={
        # Jazzy. Each of these pins the wheels below it in turn.
        'standalone': [
            'ros-rclpy[fastrtps]==7.1.6', 'ros-std-srvs==5.3.6',
            *(f'ros-{name}-msgs==5.3.6' for name in MESSAGES)],
        'bags': BAGS,
        'test': ['pytest>=7,<9', 'pytest-xdist', 'hypothesis', 'transforms3d', 'pyyaml', *BAGS],
    },
    entry_points={
        'console_scripts': [
            f'{NAME} = {NAME}.__main__:main',
            f'quat_euler = {NAME}.cli.__main__:main',
        ],
    },
)
