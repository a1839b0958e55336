"""Each setting once, how its values are read, and parameter files."""

from quat_euler_node.settings.table import (
    AUTO,
    NONE,
    SETTINGS,
    USE_SIM_TIME,
    Scope,
    Setting,
    SettingError,
    Settings,
    definitions,
    describe_unknown,
)

__all__ = [
    'AUTO', 'NONE', 'SETTINGS', 'USE_SIM_TIME', 'Scope', 'Setting', 'SettingError', 'Settings',
    'definitions', 'describe_unknown',
]
