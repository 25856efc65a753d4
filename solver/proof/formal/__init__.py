"""The checker whose soundness is a theorem in Lean. docs/formal.md says what is proved, and what is trusted.

checker/       the Lean project; `Statement.lean` is all that a referee must read
rewriting/     from a certificate to the checker's few steps; not trusted
toolchain.py   finding Lean, and building the checker once
running.py     feeding it a proof, and reading what it prints
verdict.py     `verify --formal`
"""
