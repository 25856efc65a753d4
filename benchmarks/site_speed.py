"""The same job on the site with one worker and with two, and by the bare command with two.

    .venv/bin/python -m benchmarks.site_speed [--instance tai256c] [--method cuts] [--target 44750000]

Goals: two workers at least 1.8 times as fast as one, and the site within 10% of the command.
"""

import argparse
import json
import statistics
import tempfile
import time

from tests.live import ENDED, Launched, Site


def on_site(workers: int, fields: dict[str, str]) -> tuple[float, int]:
    """Wall time from the request to the answer, on a site that has started."""
    with tempfile.TemporaryDirectory() as folder, Site(folder, workers=workers) as site:
        site.solve(instance="tai64c", node_limit=4 * workers)
        started, job_id = time.perf_counter(), site.launch(**fields)
        with site.socket(job_id) as socket:
            while (job := json.loads(socket.recv()).get("job", {})).get("state") not in ENDED:
                pass
        assert job["status"] in ("optimal", "target_proved"), job
        return time.perf_counter() - started, job["nodes"]


def by_command(workers: int, fields: dict[str, str]) -> tuple[float, int]:
    """The command's own clock, which leaves out its start-up. It keeps a certificate, as the site does."""
    options = [f"--{name}={value}" for name, value in fields.items() if name != "instance"]
    arguments = [
        "solve",
        fields["instance"],
        *options,
        f"--workers={workers}",
        "--certificate=proof.cert",
        "--json",
    ]
    with tempfile.TemporaryDirectory() as folder:
        result = json.loads(Launched(folder, []).run(*arguments, timeout=None).stdout)
    return result["seconds"], result["nodes"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instance", default="tai256c")
    parser.add_argument("--method", default="cuts")
    parser.add_argument("--target", default="44750000", help='"" proves the optimum')
    parser.add_argument("--repeats", type=int, default=1)
    fields = {name: value for name, value in vars(parser.parse_args()).items() if value}
    repeats, seconds = fields.pop("repeats"), []
    for name, run, workers in (("site", on_site, 1), ("site", on_site, 2), ("command", by_command, 2)):
        runs = [run(workers, fields) for _ in range(repeats)]
        seconds.append(statistics.median(spent for spent, _ in runs))
        print(f"{name} with {workers}: {seconds[-1]:.1f} s, nodes {[nodes for _, nodes in runs]}", flush=True)
    print(f"two workers are {seconds[0] / seconds[1]:.2f} times as fast as one")
    print(f"the site takes {seconds[1] / seconds[2] - 1:+.1%} against the command")


if __name__ == "__main__":
    main()
