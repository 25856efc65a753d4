"""Three patterns of the atlas that release 1.2.0 made."""

from pathlib import Path

from tai256c_site.atlas.merger import Merger
from tai256c_site.atlas.record import to_text

STORED = Path(__file__).parent / "1.2.0/atlas.json"


def test_an_atlas_is_read_whole():
    merger = Merger()
    merger.add_file(STORED)
    assert to_text(merger.patterns) == STORED.read_text()
