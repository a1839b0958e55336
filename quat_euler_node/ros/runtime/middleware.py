"""Advice that depends on the middleware and on the ROS release."""


def stall_advice() -> str:
    """Return the usual cause of a node that is blocked, and its remedy, in whole sentences."""
    return (
        'Under Fast DDS, a subscriber on a bad network link does this: set '
        "FASTRTPS_DEFAULT_PROFILES_FILE to this package's config/fastdds_nonblocking.xml.")
