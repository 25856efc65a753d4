"""Take large entries out of a node's matrix, exactly, so that floating point can resolve the rest.

The steps are those of `solver.proof.verifier.lowering`. Any choice of them is valid, and a good one leaves
the node's least cost as it is.
"""
