"""Benchmarks: contenders side by side in one run, interleaved, reported as medians."""
