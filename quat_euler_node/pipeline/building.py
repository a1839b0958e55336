"""Building some inputs together with the references that their `relative_to` names."""

from collections.abc import Callable, Iterable, Mapping

from quat_euler_node.pipeline.input import Input
from quat_euler_node.settings import SettingError, Settings


def build_inputs(
    wanted: Iterable[str], sources: Mapping[str, Settings],
    create: Callable[[str, Settings], Input], resolve: Callable[[str], str],
) -> None:
    """
    Create each wanted source and each reference once, a reference first, and connect them.

    They must also be reviewed and tared in that order.

    :param sources: the settings of all the sources that `relative_to` may name. A blank name will
        do for the only one. Any other reference is named by its topic, and has the defaults.
    :param resolve: gives a topic's full name.
    :raise SettingError: before anything is created, if an input is relative to itself.
    """
    settings = dict(sources)
    references: dict[str, str | None] = {}  # in the order of creation

    def label(name: str) -> str:
        return name or resolve(settings[name].topic)

    def visit(name: str, followers: list[str]) -> None:
        if name in followers:
            circle = ' → '.join(map(label, [*followers[followers.index(name):], name]))
            raise SettingError(
                f'relative_to makes {label(name)} relative to itself ({circle}); name another '
                'source or topic', 'relative_to')
        if name not in references:
            target, reference = settings[name].relative_to, None
            if target:
                reference = _find(target, name, sources, resolve)
                settings.setdefault(reference, Settings(topic=target))
                visit(reference, [*followers, name])
            references[name] = reference

    for name in wanted:
        visit(name, [])
    inputs = {name: create(name, settings[name]) for name in references}
    for name, reference in references.items():
        if reference is not None:
            inputs[name].follow(
                label(name), inputs[reference], label(reference), reference not in sources)


def _find(
    target: str, follower: str, sources: Mapping[str, Settings], resolve: Callable[[str], str],
) -> str:
    """Return the source that has this name or reads this topic, or else the topic's full name."""
    if target in sources:
        return target
    topic = resolve(target)
    readers = [name for name, each in sources.items() if resolve(each.topic) == topic]
    others = [name for name in readers if name != follower]
    if len(others) > 1:
        raise SettingError(
            f'relative_to is {target}, which the sources {", ".join(others)} read; name one of '
            'them', 'relative_to')
    return [*others, *readers, topic][0]
