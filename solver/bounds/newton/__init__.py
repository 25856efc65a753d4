"""Newton-bracketing: the engine of the paper's method."""
