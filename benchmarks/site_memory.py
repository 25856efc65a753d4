"""The memory of the site's processes while a tree grows tenfold under one viewer.

    .venv/bin/python -m benchmarks.site_memory [--instance grey:16x16:36] [--method cuts] [--nodes 30]

Goals: a worker under 500 MB, and flat. Redis grows with the warm starts, up to their cap.
"""

import argparse
import json
import tempfile

from tests.live import ENDED, Site

ROLES = ("worker", "web", "redis")


def peaks(site: Site, job_id: int) -> tuple[int, dict[str, int]]:
    """The nodes visited when the job stops, and the most resident memory of any process in each role."""
    most, job = dict.fromkeys(ROLES, 0), {"state": "queued", "nodes": 0}
    processes = [(role, process) for role in ROLES for process in site.children(role)]
    with site.socket(job_id) as socket:
        while job["state"] not in ENDED:
            job = json.loads(socket.recv()).get("job", job)
            for role, process in processes:
                most[role] = max(most[role], process.memory_info().rss)
    return int(str(job["nodes"])), most


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instance", default="grey:16x16:36", help="its tree must be large enough")
    parser.add_argument("--method", default="cuts")
    parser.add_argument("--nodes", type=int, default=30, help="the smaller tree")
    parser.add_argument(
        "--plain", action="store_true", help="no cuts or symmetry, for a large tree of quick nodes"
    )
    given = parser.parse_args()
    options = {"cuts": False, "symmetry": False} if given.plain else {}
    with tempfile.TemporaryDirectory() as folder, Site(folder) as site:
        job_id = site.launch(instance=given.instance, method=given.method, node_limit=given.nodes, **options)
        for limit in (None, 10 * given.nodes):
            if limit:
                site.post(f"/api/jobs/{job_id}/resume", {"node_limit": limit})
            nodes, most = peaks(site, job_id)
            print(f"up to {nodes:,} nodes:", ", ".join(f"{role} {most[role] / 1e6:.0f} MB" for role in ROLES))


if __name__ == "__main__":
    main()
