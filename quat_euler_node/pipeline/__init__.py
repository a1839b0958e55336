"""Source → sample → angles: the one way that every sample goes, in the node and the commands."""
