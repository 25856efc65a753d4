"""The real site as tests and benchmarks drive it: `tai256c serve` on a free loopback port."""

import io
import json
import os
import re
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import suppress
from pathlib import Path

import psutil

COMMAND = (sys.executable, "-m", "tai256c_site")
ENDED = ("finished", "cancelled", "failed")
_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_for(condition, seconds=90, what="the condition"):
    """The first true value of `condition()`. The deadline only ends a test that hangs."""
    deadline, pause = time.monotonic() + seconds, 0.01
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause := min(1.5 * pause, 0.1))
    return value


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Launched:
    """A `tai256c` command that runs until it is stopped. Its output goes to `log`."""

    def __init__(self, folder, arguments, command=COMMAND, **environment):
        self.folder, self.command, self.arguments = Path(folder), list(command), arguments
        self.folder.mkdir(parents=True, exist_ok=True)
        self.data_dir = self.folder / "data"
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("DJANGO_", "TAI256C_"))}
        for name in ("REDIS_URL", "DATABASE_URL"):
            inherited.pop(name, None)
        self.environment = inherited | {"TAI256C_DATA_DIR": str(self.data_dir)}
        self.environment |= {name: str(value) for name, value in environment.items()}
        self.process = None

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_):
        self.stop()

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def start(self):
        with open(self.folder / "log", "w") as log:
            self.process = psutil.Popen(
                [*self.command, *self.arguments],
                env=self.environment,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def run(self, *arguments, stdin="", timeout=120):
        """Another `tai256c` command with the same settings."""
        options = {"env": self.environment, "cwd": self.folder, "capture_output": True, "text": True}
        return subprocess.run([*self.command, *arguments], input=stdin, timeout=timeout, **options)

    def children(self, role=""):
        """The launcher's living children: all, or those of "web", "worker" or "redis"."""
        found = []
        for child in self.process.children():
            with suppress(psutil.Error):
                words = child.cmdline()
                its_role = words[4] if "tai256c_site.launcher.child" in words else "redis"
                found += [child] if alive(child) and role in ("", its_role) else []
        return found

    def stop(self):
        """As Ctrl-C does. Returns the exit status."""
        if self.process is None or self.process.poll() is not None:
            return self.process and self.process.returncode
        os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(60)

    def kill(self):
        """kill -9 of everything."""
        processes = [self.process, *self.children()]
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        wait_for(lambda: not any(map(alive, processes)))


class Site(Launched):
    """Keywords in capitals are environment variables. `url` has no slash at the end."""

    def __init__(self, folder, workers=2, command=COMMAND, **environment):
        super().__init__(folder, ["serve", "--workers", str(workers), "--port", "0"], command, **environment)
        self.environment.setdefault("TAI256C_LAZY_LESSONS", "1")  # most sites of the tests give none
        self.token = None

    def start(self):
        """Started again, it keeps its port."""
        super().start()

        def address():
            assert self.process.poll() is None, self.log
            return re.search(r"is at (http://\S+:(\d+))/", self.log)

        self.url, self.arguments[-1] = wait_for(address, what="the site to start").groups()

    def request(self, method, path, body=None, headers=None):
        """(status, JSON or bytes). A body that is not bytes is sent as JSON."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        usual = {"Content-Type": "application/json"}
        usual |= {"Authorization": f"Bearer {self.token}"} if self.token else {}
        request = urllib.request.Request(self.url + path, data, usual | (headers or {}), method=method)
        try:
            response = _direct.open(request, timeout=60)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            content = response.read()
            is_json = content and response.headers.get_content_type() == "application/json"
            return response.status, json.loads(content) if is_json else content

    def get(self, path):
        status, content = self.request("GET", path)
        assert status == 200, (status, content, self.log)
        return content

    def post(self, path, body=None):
        status, content = self.request("POST", path, body)
        assert status in (200, 201), (status, content, self.log)
        return content

    def launch(self, **fields):
        """The new job's id. Cancel what you do not wait for: other tests share the workers."""
        return self.post("/api/jobs", fields)["id"]

    def job(self, job_id):
        return self.get(f"/api/jobs/{job_id}")

    def wait(self, job_id, until=lambda job: job["state"] in ENDED, seconds=180):
        """The job's JSON, once it has ended or `until` holds."""

        def reached():
            job = self.job(job_id)
            assert until(job) or job["state"] not in ENDED, job
            return job if until(job) else None

        try:
            return wait_for(reached, seconds, f"job {job_id}")
        except AssertionError as error:
            error.add_note(f"The site's log:\n{self.log}")
            raise

    def solve(self, **fields):
        return self.wait(self.launch(**fields))

    def certificate(self, job_id):
        return io.BytesIO(self.get(f"/api/jobs/{job_id}/certificate"))

    def socket(self, job_id, **options):
        from websockets.sync.client import connect

        return connect(f"ws{self.url[4:]}/ws/jobs/{job_id}/", proxy=None, max_size=None, **options)
