"""Hold the readers and the solver against the published values of public instances.

    python -m benchmarks.public_data FOLDER

FOLDER has a subfolder for each format, with the files that docs/benchmarks.md names.
"""

import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from benchmarks.measuring import command

SOLUTIONS = {
    **{"tai64c": 1855928, "tai256c": 44759294, "nug12": 578, "kra30a": 88900},
    **{"kra32": 88700, "ste36a": 9526, "tai40a": 3139370},
}
OPTIMA: dict[str, dict[str, int | str]] = {
    "qaplib": {"tai64c": 1855928, "grey8_8_10": 980266},
    "kcluster": {
        "40_025_10_1": 29,
        "40_075_30_1": 349,
        "80_025_20_1": 94,
        "80_050_40_1": 488,
        "100_025_25_1": 139,
    },
    "qubo": {"gka1b": -133, "gka1a": -3414, "bqp50-1": -2098, "be100.1": -19412},
    "maxcut": {"g05_60.0": 536, "pm1s_80.0": 79},
    "mdplib": {"GKD-a_11": "649.72168", "SOM-a_6": 153, "SOM-b_1": 333},
    "biqcrunch": {"example": 8, "kcluster_n40": 29, "g05_60.4": 527},
}
SECONDS = 120


def find(folder: Path, format: str, name: str) -> Path:
    """Collections add prefixes and endings of their own to a name."""
    (file,) = (file for file in (folder / format).glob(f"*{name}*") if file.suffix != ".sln")
    return file


def main(folder: Path) -> bool:
    passed = []
    for name, value in SOLUTIONS.items():
        found = command("evaluate", folder / f"qaplib/{name}.dat", folder / f"qaplib/{name}.sln").answer
        passed.append(found["value"] == value)
        print("ok " if passed[-1] else "BAD", f"{name}.sln: {found['value']}", *found["notes"])
    with tempfile.TemporaryDirectory() as scratch:
        certificate = Path(scratch, "a.cert")
        for format, optima in OPTIMA.items():
            for name, optimum in optima.items():
                file = (find(folder, format, name), "--format", format)
                run = command("solve", *file, "--time-limit", SECONDS, "--certificate", certificate)
                verdict = command("verify", certificate, "--instance", *file).answer
                passed.append(verdict["optimal"] and Fraction(verdict["bound_exact"]) == Fraction(optimum))
                print(
                    "ok " if passed[-1] else "BAD",
                    f"{file[0].name}: {verdict['bound_exact']},",
                    f"{run.answer['nodes']} nodes, {run.wall:.1f} s",
                    flush=True,
                )
    return all(passed)


if __name__ == "__main__":
    sys.exit(__doc__ if len(sys.argv) != 2 else not main(Path(sys.argv[1])))
