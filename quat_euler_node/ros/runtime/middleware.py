"""What depends on the middleware and on the ROS release. This loads without ROS."""

from functools import cache
import os
from pathlib import Path

PROFILE = 'fastdds_nonblocking.xml'

# The releases with Fast DDS 2, by the major version of their rclpy. Later ones have Fast DDS 3.
_FAST_DDS_2_RELEASES = {'3': 'humble', '4': 'iron', '7': 'jazzy'}

_OLD_VARIABLE = 'FASTRTPS_DEFAULT_PROFILES_FILE'
_NEW_VARIABLE = 'FASTDDS_DEFAULT_PROFILES_FILE'

_STALL_CAUSE = 'Under Fast DDS, a subscriber on a bad network link does this'
_HUMBLE_CONFLICT = (
    f'On Humble, {PROFILE} would open the node to the network although ROS_LOCALHOST_ONLY is 1.')


def is_humble() -> bool:
    """Return whether this is Humble, which has ROS_LOCALHOST_ONLY and no discovery range."""
    return _release() == 'humble'


def has_fast_dds_2() -> bool:
    """Return whether the Fast DDS of this release has the major version 2, and not 3."""
    return _release() in _FAST_DDS_2_RELEASES.values()


def profile_variable() -> str:
    """Return the environment variable that names a Fast DDS profile in this release."""
    if has_fast_dds_2():
        return _OLD_VARIABLE
    return _NEW_VARIABLE


def stall_advice() -> str:
    """Return the usual cause of a node that is blocked, and its remedy, in whole sentences."""
    general = 'Check the load on this machine.'
    if 'fastrtps' not in (os.environ.get('RMW_IMPLEMENTATION') or 'rmw_fastrtps_cpp'):
        return "Check the load on this machine, and the network links of the node's subscribers."
    if _is_humble_on_localhost():
        return f'{general} Do not use the profile against stalls. {_HUMBLE_CONFLICT}'
    variable = profile_variable()
    if _names_our_profile(variable):
        return f'{general} {PROFILE} is already in use against bad network links.'
    # Kilted still reads the old variable, so a user's own profile may be named there.
    for name in variable, _OLD_VARIABLE:
        other = os.environ.get(name)
        if other and not _names_our_profile(name):
            return f"{_STALL_CAUSE}: merge this package's config/{PROFILE} into {other}."
    return f"{_STALL_CAUSE}: set {variable} to this package's config/{PROFILE}."


def remove_unsafe_profile() -> str | None:
    """
    Keep this package's profile from defeating ROS_LOCALHOST_ONLY. Call this before rclpy.init.

    Humble adds a transport for localhost to those of a profile, and leaves the profile's own UDP
    transport open on every interface. With no remote subscriber, the profile has no use anyway.

    :return: a warning for the user, if the profile was taken out of the environment.
    """
    if not _is_humble_on_localhost():
        return None
    variable = profile_variable()
    if not _names_our_profile(variable):
        return None
    del os.environ[variable]
    return (
        f'Ignoring {variable}. {_HUMBLE_CONFLICT} It does the same to every other node that '
        'loads it, so unset the variable.')


def _names_our_profile(variable: str) -> bool:
    return Path(os.environ.get(variable, '')).name == PROFILE


def _is_humble_on_localhost() -> bool:
    return os.environ.get('ROS_LOCALHOST_ONLY') == '1' and is_humble()


def _release() -> str:
    """Return the name of the release. ROS from wheels sets none; then it may be empty."""
    return os.environ.get('ROS_DISTRO') or _FAST_DDS_2_RELEASES.get(_rclpy_major_version(), '')


@cache
def _rclpy_major_version() -> str:
    from importlib import metadata  # which takes over 1 MB, and is seldom needed

    try:
        return metadata.version('rclpy').partition('.')[0]
    except metadata.PackageNotFoundError:
        return ''
