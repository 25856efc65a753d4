import json
import os
import re
import runpy
import subprocess
import sys
import tomllib
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import call_command

from solver import InputError
from tai256c_site import data_folder, environment

ROOT = Path(__file__).parents[2]


def settings_under(**variables):
    code = (
        "import json, tai256c_site.settings as s; print(json.dumps([s.ACCOUNTS, s.ALLOWED_HOSTS, s.DEBUG]))"
    )
    return json.loads(subprocess.check_output([sys.executable, "-c", code], env=os.environ | variables))


@pytest.mark.parametrize(
    ("variables", "accounts", "any_host"),
    [
        ({}, False, False),
        ({"TAI256C_HOST": "::1"}, False, False),
        ({"TAI256C_HOST": "0.0.0.0"}, True, True),
        ({"TAI256C_ALLOWED_HOSTS": "behind-a-proxy.test"}, True, False),
    ],
)
def test_a_site_that_others_can_reach_has_accounts(variables, accounts, any_host):
    has_accounts, hosts, debug = settings_under(**variables)
    assert (has_accounts, "*" in hosts, debug) == (accounts, any_host, False)


@pytest.mark.parametrize("text", ["many", "0", "-1", "inf", "nan"])
def test_a_bad_number_in_the_environment_is_named(monkeypatch, text):
    monkeypatch.setenv("TAI256C_MAX_UPLOAD_MB", text)
    with pytest.raises(InputError, match="TAI256C_MAX_UPLOAD_MB must be a positive number"):
        environment.number("TAI256C_MAX_UPLOAD_MB", 1)


@pytest.mark.parametrize(
    ("name", "text"),
    [("LEASE_SECONDS", "1e-9"), ("LEASE_SECONDS", "1e9"), ("WARM_CACHE_MB", "1e308"), ("PROXIES", "any")],
)
def test_a_setting_that_would_break_the_site_is_refused_by_name(monkeypatch, name, text):
    monkeypatch.setenv(f"TAI256C_{name}", text)
    with pytest.raises(InputError, match=f"TAI256C_{name} must"):
        runpy.run_path(ROOT / "tai256c_site/settings.py")


def test_the_documented_settings_are_those_that_are_read_with_the_same_defaults():
    table = dict(
        re.findall(r"^\| `(TAI256C_\w+)` \| (.+?) \|", (ROOT / "docs/deployment.md").read_text(), re.M)
    )
    code = (ROOT / "tai256c_site/settings.py").read_text()
    read = dict(re.findall(r'env\.\w+\("(TAI256C_\w+)"(?:, (\d+))?', code))
    assert read.keys() == table.keys() - {"TAI256C_DATA_DIR"}
    assert {name: table[name] for name in read if read[name]} == {
        name: read[name] for name in read if read[name]
    }


def test_every_declared_library_is_used():
    sources = "".join(
        file.read_text() for top in ("solver", "tai256c_site") for file in (ROOT / top).rglob("*.py")
    )
    for line in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        name = re.match(r"[\w-]+", line)[0]
        module = {"beautifulsoup4": "bs4", "django-ninja": "ninja", "markdown-it-py": "markdown_it"}.get(
            name, name.replace("-", "_")
        )
        assert re.search(rf'(import |from |"){module}\b', sources), name


def test_each_data_folder_keeps_a_private_key_of_its_own(tmp_path):
    (other := tmp_path / "other").mkdir()
    first, again, another = map(data_folder.secret_key, (tmp_path, tmp_path, other))
    assert first == again != another
    assert (tmp_path / "secret-key").stat().st_mode & 0o077 == 0


@pytest.mark.django_db
def test_the_migrations_match_the_models():
    call_command("makemigrations", "--check", "--dry-run", stdout=(said := StringIO()))
    assert "No changes" in said.getvalue()


@pytest.mark.slow
def test_manage_py_works():
    assert "no issues" in subprocess.check_output([sys.executable, ROOT / "manage.py", "check"], text=True)


@pytest.mark.slow
def test_setting_up_django_does_not_load_the_solvers_kernels():
    """The launcher and the commands for accounts and backups would each take half a second longer."""
    code = "import django, sys; django.setup(); sys.exit('numba' in sys.modules)"
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "tai256c_site.settings"}
    assert subprocess.run([sys.executable, "-c", code], env=environment).returncode == 0
