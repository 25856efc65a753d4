"""Workers must be of the site's version: another might bound, branch or store differently."""

from django.db import connection

from solver.errors import InputError
from tai256c_site.environment import VERSION
from tai256c_site.jobs.models import Installation


def declare() -> bool:
    """Record this version as the site's. Returns whether it is new to the database."""
    known = Installation.objects.filter(version=VERSION).exists()
    Installation.objects.update_or_create(pk=1, defaults={"version": VERSION})
    return not known


def require_same(site: str | None) -> None:
    if site != VERSION:
        raise InputError(f"this worker is version {VERSION} but the site is version {site}; install the same")


def require_site() -> None:
    if Installation._meta.db_table not in connection.introspection.table_names():
        raise InputError(
            "no site has used this database: start `tai256c serve` first, and give the worker its "
            "DATABASE_URL and REDIS_URL"
        )
    require_same(Installation.objects.values_list("version", flat=True).first())
