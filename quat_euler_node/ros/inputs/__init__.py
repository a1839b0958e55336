"""Matching publishers, judging an input, and what there is to say about it."""
