"""Formats that state an objective term by term: QUBO lists, LP, MPS, QPLIB and BiqCrunch."""
