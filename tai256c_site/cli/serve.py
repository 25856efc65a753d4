"""The commands that run the site: serve, worker, account and backup."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from solver.cores import core_count

DataDir = Annotated[
    Path | None,
    typer.Option(help="Where the database and the secret key live.", show_default="your user data folder"),
]
_workers = partial(typer.Option, max=1024, help="Worker processes.", show_default="one a core")


def serve(
    host: Annotated[str, typer.Option(help="Any address but loopback needs accounts.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    workers: Annotated[int | None, _workers(min=0)] = None,
    data_dir: DataDir = None,
) -> None:
    """Run the site: web server, queue and workers."""
    from tai256c_site.launcher import services

    raise typer.Exit(services.serve(host, port, core_count() if workers is None else workers, data_dir))


def worker(workers: Annotated[int | None, _workers(min=1)] = None, data_dir: DataDir = None) -> None:
    """Join the jobs of a running site, found through DATABASE_URL and REDIS_URL."""
    from tai256c_site.launcher import services

    raise typer.Exit(services.work(workers or core_count(), data_dir))


def account(
    name: Annotated[str, typer.Argument(help="The account to make or change.")],
    token: Annotated[bool, typer.Option("--token", help="Print a new API token; the old one ends.")] = False,
    staff: Annotated[bool | None, typer.Option(help="Whether it may change everyone's jobs.")] = None,
    active: Annotated[bool | None, typer.Option("--enable/--disable", help="Whether it may sign in.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Make an account, or set its password. The password is asked for, or read from standard input."""
    from tai256c_site.launcher import preflight

    def password() -> str:
        if not sys.stdin.isatty():
            return sys.stdin.readline().rstrip("\r\n")
        return typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)

    preflight.set_up_django(data_dir)
    from tai256c_site.launcher import accounts

    with preflight.reaching_database():
        preflight.migrate()
        print(accounts.save(name, password, token=token, staff=staff, active=active))


def backup(
    file: Annotated[Path, typer.Argument(help="The file to write.")], data_dir: DataDir = None
) -> None:
    """Copy the site's database as it is at this moment. Jobs go on meanwhile."""
    from tai256c_site.launcher import backup, preflight

    preflight.set_up_django(data_dir)
    print(f"The backup is written to {backup.write(file)}.", file=sys.stderr)
