"""Finding the orientation in a message type and reading it, for live topics and bags alike."""
