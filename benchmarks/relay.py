"""Building the C relay against the ROS that is in use."""

import os
from pathlib import Path
import shutil
import subprocess
from sysconfig import get_config_var

_LIBRARIES = [
    'm', 'rcl', 'rcutils', 'sensor_msgs__rosidl_generator_c', 'sensor_msgs__rosidl_typesupport_c',
    'geometry_msgs__rosidl_typesupport_c']


def build(folder: Path) -> Path | None:
    """Return the executable, or None if it cannot be built here."""
    if not (compiler := shutil.which('cc')):
        return None
    program = folder / 'relay'
    command = [compiler, '-O2', Path(__file__).with_name('relay.c'), '-o', program]
    for prefix in map(Path, os.environ['AMENT_PREFIX_PATH'].split(os.pathsep)):
        command += [f'-I{package}' for package in prefix.glob('include/*')]
        command += [f'-L{prefix}/lib', f'-Wl,-rpath,{prefix}/lib']
    # The wheels' message libraries need Python's, although the relay never calls it.
    python = get_config_var('LIBDIR')
    command += [f'-L{python}', f'-Wl,-rpath,{python},--no-as-needed']
    command += [f'-l{name}' for name in (*_LIBRARIES, f'python{get_config_var("LDVERSION")}')]
    return None if subprocess.run(command, timeout=120).returncode else program
