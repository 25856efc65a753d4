"""How long a small study takes on an idle site, and beside eight uploaded certificates.

    .venv/bin/python -m benchmarks.uploads CERTIFICATE [--checkout DIR] [--repeats 3]

Give a certificate that takes some seconds to verify. `--checkout` serves the code of another checkout.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.live import Site, wait_for

STUDY = {"instances": ["grey:3x3:2..5"], "seeds": [0, 1], "verify": True}
UPLOADS = 8


def study_seconds(site: Site) -> float:
    started = time.perf_counter()
    url = f"/api/studies/{site.post('/api/studies', STUDY)['id']}"
    wait_for(lambda: site.get(url)["state"] == "finished", 600)
    return time.perf_counter() - started


def beside_uploads(site: Site, form: bytes) -> tuple[float, float]:
    """The seconds of the study, and those until every upload has its verdict."""
    started, headers = time.perf_counter(), {"Content-Type": MULTIPART_CONTENT}
    ids = [site.request("POST", "/api/checks", form, headers)[1]["id"] for _ in range(UPLOADS)]
    study = study_seconds(site)
    wait_for(lambda: all(site.get(f"/api/checks/{check_id}").get("valid") for check_id in ids), 600)
    return study, time.perf_counter() - started


def main() -> None:
    from django.conf import settings

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("certificate", type=argparse.FileType("rb"))
    parser.add_argument("--checkout", type=Path, default=Path(__file__).parents[1])
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    settings.configure()
    form = encode_multipart(BOUNDARY, {"certificate": given.certificate})
    with tempfile.TemporaryDirectory() as folder, Site(folder, PYTHONPATH=given.checkout.resolve()) as site:
        study_seconds(site)
        alone = [study_seconds(site) for _ in range(given.repeats)]
        beside, uploads = zip(*(beside_uploads(site, form) for _ in range(given.repeats)), strict=True)
    for what, times in (("study alone", alone), ("study beside uploads", beside), ("all uploads", uploads)):
        print(f"{what}: {statistics.median(times):.1f} s ({min(times):.1f} to {max(times):.1f})")


if __name__ == "__main__":
    main()
