"""The parts of the `check` command: gathering evidence, and showing what it says."""
