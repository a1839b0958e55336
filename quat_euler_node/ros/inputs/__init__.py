"""Matching publishers, sequence numbers, the graph, and one input wired to them."""
