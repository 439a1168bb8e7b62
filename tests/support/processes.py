"""The `hepwise` command as real processes, and a PostgreSQL of the kind that an IT department hands over."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx2
import psutil
import pytest

from tests.support.client import Client

ROOT = Path(__file__).parents[2]
PATIENCE = 180  # seconds; only a failing test waits this long


def eventually(look, what):
    """The first true value that `look` returns."""
    end = time.monotonic() + PATIENCE
    while not (found := look()):
        assert time.monotonic() < end, f"never happened: {what}"
        time.sleep(0.05)
    return found


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("HEPWISE_")}
    return inherited | {f"HEPWISE_{name.upper()}": str(value) for name, value in settings.items()}


class Process:
    """What it prints goes to files, so that it never waits for a reader."""

    def __init__(self, folder, name, arguments, settings, command=(sys.executable, "-m", "app"), cwd=ROOT):
        self.out, self.err = folder / f"{name}.out", folder / f"{name}.err"
        with self.out.open("w") as out, self.err.open("w") as err:
            self.popen = subprocess.Popen(
                [*command, *map(str, arguments)], stdout=out, stderr=err, cwd=cwd, env=environment(**settings)
            )

    def said(self, pattern):
        def look():
            has_ended = self.popen.poll() is not None
            found = re.search(pattern, self.out.read_text() + self.err.read_text())
            assert found or not has_ended, f"it ended without saying {pattern}: {self.err.read_text()}"
            return found

        return eventually(look, pattern)

    @property
    def url(self):
        self.said("Ctrl")
        return self.said(r"is at (\S+)")[1]

    @property
    def log(self):
        return [json.loads(line) for line in self.err.read_text().split("\n")[:-1]]

    def events(self, name):
        return [line for line in self.log if line["event"] == name]

    def wait(self):
        return self.popen.wait(PATIENCE)

    def stop(self):
        self.popen.terminate()
        return self.wait()

    def kill(self):
        self.popen.kill()
        self.wait()


def kill_postgres(data_dir):
    """The embedded server of this data directory, with all its processes."""
    server = psutil.Process(int((data_dir / "postgres" / "postmaster.pid").read_text().split()[0]))
    for process in [server, *server.children()]:
        with suppress(psutil.NoSuchProcess):
            process.kill()


class Remote(Client):
    """The browser without JavaScript, over a real socket."""

    def __init__(self, url, **options):
        self.http = httpx2.Client(
            base_url=url, follow_redirects=True, timeout=PATIENCE, trust_env=False, **options
        )


@pytest.fixture
def hepwise(tmp_path):
    """Starts `hepwise ARGUMENTS` with the HEPWISE_ settings given."""
    started = []

    def start(*arguments, how=None, **settings):
        settings = {"data_dir": tmp_path / "data"} | settings
        started.append(Process(tmp_path, f"process-{len(started)}", arguments, settings, **(how or {})))
        return started[-1]

    yield start
    for process in started:
        process.popen.terminate()
    for process in started:
        process.wait()


def as_setting(url):
    return url.set(drivername="postgresql").render_as_string(hide_password=False)


@pytest.fixture
def outside_url(postgres, empty_url):
    """An empty database whose user owns it, and is no superuser."""
    owner = f"owner_of_{empty_url.database}"
    postgres.run(f"create role {owner} login")
    postgres.run(f"alter database {empty_url.database} owner to {owner}")
    return empty_url.set(username=owner)
