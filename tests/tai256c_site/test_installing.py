"""The wheel holds all that the site needs. .ci/installs tries it in clean environments."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from numba.core.caching import InTreeCacheLocator

from solver.local.warm_up import warm_up
from solver.proof.formal import toolchain
from tests.installed import answer, without_cache_folders
from tests.live import Site

ROOT = Path(__file__).parents[2]


def with_kernels_but_one(packages, cache):
    """Fill the cache from the checkout's, to save a minute. Names the file that numba has to make again."""
    warm_up()
    cache.mkdir(mode=0o700)
    for file in (ROOT / "solver").rglob("*.nb[ci]"):
        source = packages / file.parent.relative_to(ROOT)  # any name in the package's folder will do
        (folder := cache / InTreeCacheLocator.get_suitable_cache_subpath(source)).mkdir(exist_ok=True)
        shutil.copy(file, folder)
    for missing in list(cache.glob("*/rows.depths-*.nbi")):
        missing.unlink()
    return max(ROOT.glob("solver/**/rows.depths-*.nbi"), key=os.path.getmtime).name


@pytest.mark.slow
def test_the_wheel_serves_and_solves_outside_the_checkout_with_no_folder_for_numba(tmp_path):
    building = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(building, cwd=ROOT, check=True, capture_output=True)
    unpacked = tmp_path / "unpacked"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(unpacked)
    for folder in ("templates", "static"):
        ours, packed = (
            {file.relative_to(base) for file in base.rglob("*.*")}
            for base in (ROOT / folder, unpacked / "tai256c_site" / folder)
        )
        assert ours == packed
    for name, source in toolchain.sources().items():
        assert (unpacked / "solver/proof/formal/checker" / name).read_bytes() == source
    (unpacked / "tai256c_site/static/witness.txt").write_text("from the wheel")
    container = without_cache_folders(unpacked, tmp_path)
    missing = with_kernels_but_one(unpacked, tmp_path / f"tai256c-kernels-{os.getuid()}")
    with Site(tmp_path / "site", workers=0, PYTHONPATH=unpacked, **container) as site:
        assert answer(site, "solve", "grey:2x2:0", "--workers", "1", "--no-heuristic")["status"] == "optimal"
        assert list(tmp_path.glob(f"tai256c-kernels-*/*/{missing}"))
        assert site.get(f"/api/problems/{site.post('/api/problems', {'instance': 'tai64c'})['id']}")["heat"]
        assert site.get("/static/witness.txt") == b"from the wheel"
        assert b"plotly.js" in site.get("/plotly.min.js")[:200]
        assert b"<html" in site.get(f"/jobs/{site.launch(instance='tai64c')}/")
        assert b"class Walk" in site.get("/manual/source/solver/proof/verifier")
        assert b"/manual/method/" in site.get("/manual/glossary/")
        assert b"Prove it again" in site.get("/atlas/")
        assert b"44,759,294" in site.get("/")
