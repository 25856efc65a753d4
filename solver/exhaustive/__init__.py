"""Solve a node outright: by trying every solution, or by dynamic programming."""
