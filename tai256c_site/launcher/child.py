"""What the launcher's children run: `web FILE_DESCRIPTOR` or `worker`.

Standard input is a socket to the launcher. A child writes a byte to it once it has loaded all that it needs,
and it closes when the launcher ends, however that does.
"""

import os
import signal
import socket
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import django

from solver.errors import InputError

REFUSED = 2  # the exit status of a child that it is no use to start again
GRACE_SECONDS = 10
WORKER_NICENESS = 8


def _end_with_launcher() -> None:
    with suppress(OSError):
        os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os._exit(1)


def prepare_for_lessons() -> None:
    from tai256c_site.lessons.answers import load_topics
    from tai256c_site.workers.kernels import load_kernels

    load_kernels()
    load_topics()


def _web_server(descriptor: int) -> Callable[[], None]:
    import uvicorn
    from django.conf import settings
    from django.urls import reverse

    from tai256c_site import offload, plotly_script
    from tai256c_site.asgi import application
    from tai256c_site.explorer import prefetch
    from tai256c_site.launcher import child  # by this name, and not __main__, another process can import it
    from tai256c_site.lessons.api import work_ahead

    reverse("health")  # imports every view, which Django would put off until the first request
    offload.quick.open(child.prepare_for_lessons, ahead=not settings.LAZY_LESSONS)
    offload.heavy.open()
    if not settings.LAZY_LESSONS:
        threading.Thread(target=work_ahead, daemon=True).start()
    threading.Thread(target=prefetch.run, daemon=True).start()
    plotly_script.compressed()  # now, while the workers start, and not for the first visitor
    config = uvicorn.Config(
        application,
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=bool(settings.PROXIES),
        forwarded_allow_ips=settings.PROXIES,
        ws_max_size=2**16,
        ws_per_message_deflate=False,  # it would compress each batch again for every viewer
        timeout_graceful_shutdown=1,
    )
    config.load()
    return partial(uvicorn.Server(config).run, [socket.socket(fileno=descriptor)])


def _give_way() -> None:
    """Lower this worker's priority, so that pages and lessons stay quick while every core searches.

    Where Linux groups processes by session, only the group's niceness counts against the web server's. It
    lets one group in the whole system change that in a tenth of a second, so workers may have to try again.
    """
    from django.conf import settings

    os.nice(WORKER_NICENESS)
    if settings.LAZY_LESSONS or os.getsid(0) != os.getpid():  # no class is expected, or the group is not ours
        return
    for _ in range(30):
        try:
            with open("/proc/self/autogroup", "w") as group:
                group.write(str(WORKER_NICENESS))
        except BlockingIOError:
            time.sleep(0.1)
            continue
        except OSError:
            pass  # there are no such groups here
        return


def _worker() -> Callable[[], None]:
    _give_way()
    from tai256c_site.workers import main_loop

    return main_loop.run


def main(role: str, *arguments: str) -> int:
    threading.Thread(target=_end_with_launcher, daemon=True).start()
    try:
        django.setup()
        run = _web_server(int(arguments[0])) if role == "web" else _worker()
        os.write(0, b".")
        run()
    except InputError as error:
        print(f"tai256c: {error}", file=sys.stderr)
        return REFUSED
    except Exception:
        traceback.print_exc()
        return 1
    return 0


if __name__ == "__main__":
    status = main(*sys.argv[1:])
    sys.stderr.flush()
    os._exit(status)  # a thread may still be compiling, or hang, and nothing is left to save
