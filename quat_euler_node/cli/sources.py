"""Which inputs a command reads, and how: by its flags, the node's own file, and --ros-args."""

import argparse
from dataclasses import replace
from itertools import pairwise
import sys
from typing import Any

from quat_euler_node.cli.options import CommandError, add_settings, given_settings
from quat_euler_node.settings import SETTINGS, USE_SIM_TIME, Scope, Settings
from quat_euler_node.settings.sources import (
    explain_unknown,
    looks_like_ours,
    resolve_sources,
    unknown_names,
)

_NODE = 'quat_euler'
_RULE_FLAGS = '-r', '--remap', '-p', '--param'


def add_arguments(parser: argparse.ArgumentParser, scope: Scope) -> None:
    """Add the arguments that describe the inputs."""
    parser.add_argument(
        '--params-file', metavar='FILE', help="The node's parameter file. Flags override it.")
    parser.add_argument('--source', metavar='NAME', help="One of that file's sources.")
    parser.add_argument(
        '--ros-args', action='store_true',
        help='What follows, up to --, is read as by the node: -r __ns:=/r1, -r FROM:=TO, -p.')
    add_settings(parser, scope)


class Sources:
    """The node's sources by name. The only input has a blank one."""

    def __init__(self, arguments: argparse.Namespace, scope: Scope, **defaults: object) -> None:
        """Read the parameters, and apply the flags to the sources that the command is about."""
        self.ros_arguments: list[str] = arguments.ros_arguments
        remaps = [
            rule.split(':=', 1) for flag, rule in pairwise(self.ros_arguments)
            if flag in ('-r', '--remap') and ':=' in rule]
        if getattr(arguments, 'bag', None):  # live, rcl does this
            for flag, word in pairwise(self.ros_arguments):
                is_value = flag == '--params-file' or (flag in _RULE_FLAGS and ':=' in word)
                if not (is_value or word in ('--', '--ros-args', '--params-file', *_RULE_FLAGS)):
                    raise CommandError(
                        f'{word} is not understood. With a recording, --ros-args takes -r '
                        'FROM:=TO, -p NAME:=VALUE and --params-file FILE, and ends at --')
        self._rules = {old.rpartition(':')[2]: new for old, new in reversed(remaps)}  # first wins
        self._has_namespace = '__ns' in self._rules
        self._is_named = bool(self._rules.keys() & {'__ns', '__node', '__name'})
        self._namespace = self._rules.pop('__ns', '').rstrip('/')
        self._name = self._rules.pop('__node', self._rules.pop('__name', _NODE))
        given: dict[str, Any] = {}
        if arguments.params_file is not None or self.ros_arguments:
            given = self._read(arguments.params_file)
        self.use_sim_time = USE_SIM_TIME.parse(given.pop('use_sim_time', False), 'use_sim_time')
        top, inputs = resolve_sources(defaults | given)
        for name in unknown_names(given, inputs):
            print(f'ignoring a parameter: {explain_unknown(name, inputs)}', file=sys.stderr)
        self.all = {
            prefix.rstrip('.'): self._with_full_names(each, top.sources)
            for prefix, each in inputs.items()}

        flags = given_settings(arguments, scope)
        self.chosen = self._choose(arguments.source, arguments.topic, top)
        for name in self.chosen:
            self.all[name] = self._with_full_names(self.all[name].updated(flags), top.sources)
            if arguments.topic:
                if not getattr(arguments, 'bag', None):  # a recording may hold any name
                    SETTINGS['topic'].parse(arguments.topic, 'topic')
                self.all[name] = replace(self.all[name], topic=self.resolve(arguments.topic))
            self.all[name].refuse_incomplete()
        self.flags = flags

    def only(self) -> str:
        """Return the name of the one source that the command is about."""
        if len(self.chosen) > 1:
            raise CommandError(f'the file has several sources; choose a --source: {self._list()}')
        return self.chosen[0]

    def resolve(self, topic: str) -> str:
        """Return a topic's full name, as the node would find it."""
        rules = {self._expand(old): self._expand(new) for old, new in self._rules.items()}
        return rules.get(self._expand(topic), self._expand(topic))

    def source_or_topic(self, word: str) -> str:
        """Return the source that has this name or alone reads this topic, or else the topic."""
        if word.strip() and word.strip() in self.all:
            return word.strip()
        topic = self.resolve(word)
        readers = [name for name, each in self.all.items() if name and each.topic == topic]
        if len(readers) == 1:
            return readers[0]
        return topic

    def _read(self, path: str | None) -> dict[str, Any]:
        """Return the node's parameters. A file for one node of our name gives the namespace."""
        from quat_euler_node.settings import files  # nothing else needs PyYAML

        given: dict[str, Any] = {}
        paths = [name for flag, name in pairwise(self.ros_arguments) if flag == '--params-file']
        if path is not None:
            paths.insert(0, path)
        for each in paths:
            sections = files.read_sections(each)
            ours = [name for name in sections if name.endswith(f'/{self._name}')]
            ours = [name for name in ours if '*' not in name]
            if len(ours) == 1 and not (self._namespace or self._has_namespace):
                self._namespace = ours[0].rpartition('/')[0]
                self.ros_arguments += ['--ros-args', '-r', f'__ns:={self._namespace or "/"}']
            self._check_sections(each, sections, is_ambiguous=len(ours) > 1)
            if each == path:
                given = files.values_for(sections, self._node())
        found = list(files.command_line_values(self.ros_arguments, self._node()))
        if len(found) < sum(map(self.ros_arguments.count, ['-p', '--param', '--params-file'])):
            raise CommandError('a parameter after --ros-args is not valid; write -p NAME:=VALUE')
        for values in found:
            given |= values
        files.refuse_octal(given)
        return given

    def _check_sections(
        self, path: str, sections: dict[str, dict[str, Any]], is_ambiguous: bool,
    ) -> None:
        from quat_euler_node.settings.files import values_for

        node = self._node()
        advice = 'To read another, add --ros-args -r __ns:=NAMESPACE -r __node:=NAME'
        unused = [
            name for name, values in sections.items()
            if not values_for({name: values}, node) and looks_like_ours(values)]
        is_described = values_for(sections, node).keys() & SETTINGS.keys()
        if not is_described or (is_ambiguous and not (self._is_named or node in sections)):
            raise CommandError(
                f'{path} has no settings for the node {node}. Its sections with ros__parameters '
                f'are: {", ".join(sections) or "none"}. {advice}')
        if unused and not self._is_named:
            print(f'reading {path} for {node}, and not for {", ".join(unused)}. {advice}',
                  file=sys.stderr)

    def _choose(self, source: str | None, topic: str | None, top: Settings) -> list[str]:
        if source is not None:
            if not source or source not in self.all:
                raise CommandError(f'there is no source {source}; {self._list()}')
            return [source]
        if not topic or len(self.all) == 1:
            return list(self.all)
        readers = [name for name, each in self.all.items() if each.topic == self.resolve(topic)]
        if not readers:
            self.all[''] = top
        return readers or ['']

    def _with_full_names(self, settings: Settings, names: tuple[str, ...]) -> Settings:
        """Resolve the topics. The default one stays if it leaves the choice to the command."""
        topic, relative_to = self.resolve(settings.topic), settings.relative_to
        if topic == self._expand(Settings.topic) and (settings.parent_frame or not names):
            topic = settings.topic
        if relative_to and relative_to not in names:
            relative_to = self.resolve(relative_to)
        return replace(settings, topic=topic, relative_to=relative_to)

    def _expand(self, topic: str) -> str:
        topic = topic.strip()
        if topic.startswith('~'):
            return self._node() + topic[1:]
        if topic.startswith('/'):
            return '/' + topic.lstrip('/')
        return f'{self._namespace}/{topic}'

    def _node(self) -> str:
        return f'{self._namespace}/{self._name}'

    def _list(self) -> str:
        names = [f'{name} ({each.topic})' for name, each in self.all.items() if name]
        if names:
            return f'there are {", ".join(names)}'
        return 'give a --params-file that lists sources'
