"""Bound one node: choose an engine, run it until the node can be decided, and check what it proves."""
