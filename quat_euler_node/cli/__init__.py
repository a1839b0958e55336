"""The `quat_euler` command: one module for each subcommand, and what they share."""
