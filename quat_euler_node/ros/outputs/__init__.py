"""The output topics, their encoding, the markers and the diagnostics."""
