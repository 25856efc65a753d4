"""`tai256c serve` and `tai256c worker`. Modules with models are imported once Django is set up."""

import json
import os
import socket
import sys
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from django.conf import settings

from tai256c_site.access.peers import knows_peers
from tai256c_site.data_folder import ACCESS_TOKEN, new_secret
from tai256c_site.launcher import embedded, preflight
from tai256c_site.launcher.supervisor import Child, Supervisor, python_child

EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def serve(host: str, port: int, workers: int, data_dir: Path | None) -> int:
    os.environ["TAI256C_HOST"] = host = host or "0.0.0.0"
    preflight.set_up_django(data_dir)
    from django.contrib.auth import get_user_model

    from tai256c_site.jobs.running import cleanup
    from tai256c_site.workers import versions

    with (
        preflight.sole_use(settings.DATA_DIR),
        preflight.listen(host, port) as door,
        Supervisor() as supervisor,
    ):
        with preflight.reaching_database():
            preflight.migrate()
            if versions.declare():
                cleanup.discard_all_unused()  # version 1.0.0 kept deleted problems after their last job
            if settings.ACCOUNTS and not get_user_model().objects.exists():
                print(
                    "This site needs accounts, and has none. Make one: tai256c account NAME", file=sys.stderr
                )
        if os.environ.get("REDIS_URL"):
            preflight.reach_redis()
        else:
            embedded.start(supervisor, settings.DATA_DIR)
        token = new_secret(settings.DATA_DIR / ACCESS_TOKEN)
        web = python_child("web server", "web", str(door.fileno()), pass_fds=[door.fileno()])
        children = [web, *_workers(workers)]
        supervisor.start(*children)
        own_host, port = EVERYWHERE.get(host, host), door.getsockname()[1]
        while not supervisor.signals and _workers_seen(own_host, port) < workers:
            if stopped := next((child for child in children if child.process.poll() is not None), None):
                return stopped.failure()
            time.sleep(0.1)
        if supervisor.signals:
            return 0
        shown = socket.gethostname() if host in EVERYWHERE else f"[{host}]" if ":" in host else host
        # The token is printed only where it is needed, since this line may end up in a log.
        query = "" if settings.ACCOUNTS or knows_peers(host) else f"?token={token}"
        print(f"tai256c is at http://{shown}:{port}/{query}", flush=True)
        print(f"Workers: {workers}. Data: {settings.DATA_DIR}. Ctrl-C stops it.", file=sys.stderr)
        return _watch(supervisor, children[1:])


def work(workers: int, data_dir: Path | None) -> int:
    preflight.set_up_django(data_dir)
    with preflight.reaching_database():
        from tai256c_site.workers import versions

        versions.require_site()
    preflight.reach_redis()
    with Supervisor() as supervisor:
        supervisor.start(*(children := _workers(workers)))
        print(f"Workers: {workers}. Ctrl-C stops them; the jobs go on without them.", file=sys.stderr)
        return _watch(supervisor, children)


def _watch(supervisor: Supervisor, workers: list[Child]) -> int:
    from tai256c_site.workers.stand_in import standing_in

    with standing_in(lambda: [worker.process.pid for worker in workers]):
        return supervisor.watch()


def _workers(count: int) -> list[Child]:
    return [python_child("worker", "worker") for _ in range(count)]


def _workers_seen(host: str, port: int) -> int:
    """Ask the health route how many workers there are. Returns -1 while the web server does not answer."""
    with (
        closing(HTTPConnection(host, port, timeout=1)) as connection,
        suppress(OSError, HTTPException, ValueError),
    ):
        connection.request("GET", "/health", headers={"Host": "localhost"})
        return json.load(connection.getresponse())["workers"] or 0
    return -1
