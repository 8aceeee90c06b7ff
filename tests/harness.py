"""Ways to reach the service from a test: in this process, or as a real server on loopback."""

import asyncio
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import httpx

from service.app import create_app
from service.settings import PREFIX, Settings

ROOT = Path(__file__).parent.parent
COMMAND = str(Path(sys.executable).with_name("spherelease"))


class Client:
    def __init__(self, **settings):
        self.app = create_app(Settings(**settings))

    def session(self):
        return httpx.AsyncClient(transport=httpx.ASGITransport(self.app), base_url="http://test")

    def request(self, method, path, **options):
        async def send():
            async with self.session() as session:
                return await session.request(method, path, **options)

        return asyncio.run(send())

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, body=None, **options):
        """`body` is bytes, or anything to send as JSON (NaN included)."""
        if body is not None:
            options["content"] = body if isinstance(body, bytes) else json.dumps(body).encode()
        return self.request("POST", path, **options)

    def answer(self, path, body=None, **options):
        response = self.post(path, body, **options)
        assert response.status_code == 200, response.text
        return response.json()

    def fault(self, path, body=None, status=422, **options):
        """The first fault of a refusal."""
        response = self.post(path, body, **options)
        assert response.status_code == status, response.text[:500]
        assert response.headers["content-type"] == "application/problem+json"
        return response.json()["errors"][0]


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


class Server(NamedTuple):
    url: str
    process: subprocess.Popen
    log: Path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_server(*arguments, command=(COMMAND, "serve"), **settings):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    environment = os.environ | {PREFIX + name.upper(): str(value) for name, value in settings.items()}
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("wb") as log:
        process = subprocess.Popen([*command, "--port", str(port), *arguments], env=environment, stderr=log, cwd=folder)
        try:
            started = Server(url, process, Path(log.name))
            _wait_until_up(started)
            yield started
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(60)
            process.kill()


def _wait_until_up(server):
    deadline = time.monotonic() + 60
    with httpx.Client(trust_env=False) as http:
        while server.process.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                http.get(f"{server.url}/healthz")
                return
            time.sleep(0.02)
    raise RuntimeError(f"The server did not start: {server.log.read_text()}")


def fenced_blocks(page):
    """The language and the text of each code block of a page."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
