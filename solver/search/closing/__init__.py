"""The ways to close a node. Each is a `method.Method`, and `Visitor` tries them in order."""
