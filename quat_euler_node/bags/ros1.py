"""ROS 1 bags, read without holding the index of every message in memory."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from rosbags.interfaces import Connection
from rosbags.rosbag1 import Reader


class StreamingReader(Reader):
    """rosbags' reader, with the index loaded for a few chunks at a time."""

    def open(self) -> None:
        """Read the connections and the list of chunks."""
        super().open()
        self.connections = [
            connection._replace(msgcount=sum(
                chunk.connection_counts.get(connection.id, 0) for chunk in self.chunk_infos))
            for connection in self.connections]

    def read_index_data(self, pos: int, indexes: Any) -> None:
        """Leave the index on disk while opening."""

    def stream(self, connections: Collection[Connection]) -> Iterator[Any]:
        """Yield what `messages` would, in the same order."""
        for chunks in self._overlapping_chunks({connection.id for connection in connections}):
            assert self.bio, 'open the bag first'
            indexes: dict[int, list[Any]] = defaultdict(list)
            for chunk in chunks:
                self.bio.seek(chunk.pos)
                self.read_chunk()  # its index follows it
                for _ in chunk.connection_counts:
                    super().read_index_data(chunk.pos, indexes)
            self.indexes = {key.id: sorted(indexes[key.id]) for key in self.connections}
            yield from self.messages(connections)

    def _overlapping_chunks(self, ids: set[int]) -> Iterator[list[Any]]:
        """Group the chunks so that each group ends in time before the next begins."""
        group: list[Any] = []
        end = 0
        for chunk in sorted(self.chunk_infos, key=lambda chunk: chunk.start_time):
            if ids & chunk.connection_counts.keys():
                if group and chunk.start_time >= end:
                    yield group
                    group = []
                group.append(chunk)
                end = max(end, chunk.end_time)
        if group:
            yield group
