"""Making certificates, changing them, and hearing what the verifier says."""

import gzip
import io
import json

import solver
from solver.proof.formal.toolchain import find_lake
from tests import lean


def records_of(problem, folder, **options):
    (folder / "a.cert").unlink(missing_ok=True)  # a proof that shows more would be kept
    solver.solve(problem, workers=1, certificate=folder / "a.cert", **options)
    return [json.loads(line) for line in gzip.decompress((folder / "a.cert").read_bytes()).splitlines()]


def packed(records):
    return gzip.compress("".join(json.dumps(record) + "\n" for record in records).encode(), 1)


def verdict(records, instance=None):
    return solver.verify(io.BytesIO(packed(records)), instance, workers=1)


def refusal(records, instance=None):
    """The verifier's reason. Where Lean is installed, it is shown the false proof too."""
    refused = verdict(records, instance)
    assert (refused.valid, refused.bound, refused.best_value, refused.optimal) == (False, None, None, False)
    if find_lake():
        lean.assert_no_false_claim_passes(packed(records))
    return refused.reason


def scrambled(value, chance):
    """The value with one part of it changed."""
    if isinstance(value, dict | list) and value and chance.random() < 0.9:
        key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value[key] = scrambled(value[key], chance)
        return value
    near = [value + 1, value - 1, -value, value * 2] * 3 if type(value) is int else []
    return chance.choice([*near, None, True, 1.5, "L", "direct", [], {}, [[]], 2**70])


def solved(problem, tmp_path, *method, **options):
    """Solve, and hold the result against its own certificate."""
    file = tmp_path / "proof.cert"
    file.unlink(missing_ok=True)
    result = solver.solve(problem, *method, certificate=file, **{"workers": 1} | options)
    verdict = solver.verify(file, problem, workers=1)
    assert (verdict.valid, verdict.reason) == (True, None)
    assert (verdict.bound, verdict.best_value) == (result.bound, result.best_value)
    if result.solution is not None:
        assert problem.value(problem.cost(i - 1 for i in result.solution)) == result.best_value
    return result
