"""The settings of each source, from the node's parameters."""

from collections.abc import Iterable, Mapping
from typing import Any

from quat_euler_node.settings.table import SETTINGS, Scope, Settings, definitions, describe_unknown

# Each input's settings, by the prefix of its parameters: '' for the only one, else 'imu.'.
Inputs = dict[str, Settings]

_PER_SOURCE = definitions(Scope.SOURCE)


def resolve_sources(given: Mapping[str, Any]) -> tuple[Settings, Inputs]:
    """Return the top-level settings, and each input's."""
    top = Settings().updated({name: given[name] for name in SETTINGS if name in given})
    inputs = {}
    for prefix in [f'{source}.' for source in top.sources] or ['']:
        own = {name: given[prefix + name] for name in _PER_SOURCE if prefix + name in given}
        inputs[prefix] = top.updated(own, prefix=prefix)
        inputs[prefix].refuse_incomplete(prefix)
    return top, inputs


def unknown_names(names: Iterable[str], inputs: Inputs) -> list[str]:
    """Return the parameters that are no setting of the node or of one of its sources."""
    known = {*SETTINGS, *(prefix + name for prefix in inputs for name in _PER_SOURCE)}
    return [name for name in names if name not in known]


def explain_unknown(name: str, inputs: Inputs) -> str:
    """Say why a parameter has no effect, and what was probably meant."""
    source, dot, rest = name.partition('.')
    if source == 'qos_overrides':
        return (
            f'{name} has no effect on this node. Set reliability for the input, and depth for '
            'its queue and those of the angles. The outputs are always reliable, which suits '
            'best-effort subscribers too')
    if rest in _PER_SOURCE and source + dot not in inputs:
        return f'{name} is for a source that is not listed; add {source} to sources'
    if dot and source + dot in inputs:
        return describe_unknown(name, [source + dot + own for own in _PER_SOURCE])
    return describe_unknown(name, [*SETTINGS, 'use_sim_time'])


def looks_like_ours(section: Mapping[str, Any]) -> bool:
    """Return whether most of a section's parameters have the names of our settings."""
    return 2 * sum(name.rpartition('.')[2] in SETTINGS for name in section) > len(section)
