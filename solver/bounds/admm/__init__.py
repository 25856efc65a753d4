"""ADMM with integrality cuts: the engine of the default method."""
