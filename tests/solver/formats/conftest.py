import pytest

import solver


@pytest.fixture
def read(tmp_path):
    """`read(text or bytes, format, name=..., **options)` loads it as a file."""

    def load(content, format=None, name="file.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return solver.load(tmp_path / name, format=format, **options)

    return load
