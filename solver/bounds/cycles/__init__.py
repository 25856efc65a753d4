"""The linear relaxation by odd cycles, for sparse problems without constraints."""
