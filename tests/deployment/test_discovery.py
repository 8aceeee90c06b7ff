"""nginx follows the replicas' name to a new address, with a name server of our own in Docker's place."""

import re
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from socketserver import BaseRequestHandler, UDPServer

import httpx
import pytest

from verification.deployment import paper
from verification.deployment.proxy import NGINX, SHIPPED, running_proxy


@contextmanager
def name_server(record):
    class Handler(BaseRequestHandler):
        def handle(self):
            query, channel = self.request
            # RFC 1035: one question and one answer, an A record for the name asked.
            header = query[:2] + bytes.fromhex("8180 0001 0001 0000 0000")
            answer = bytes.fromhex("c00c 0001 0001 00000258 0004") + socket.inet_aton(record["address"])
            channel.sendto(header + query[12:] + answer, self.client_address)

    with UDPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


def wait_until_tried(address, proxy):
    for _ in range(300):
        httpx.get(f"{proxy.url}/healthz")
        if any(address in entry["replicas"] for entry in proxy.entries()):
            return
        time.sleep(0.1)
    pytest.fail(f"nginx never tried {address}.")


@pytest.mark.usefixtures("nginx")
def test_a_replica_is_found_at_its_new_address(server):
    banner = subprocess.run([NGINX, "-v"], capture_output=True, text=True).stderr
    if [int(part) for part in re.findall(r"\d+", banner)[:3]] < [1, 27, 3]:
        pytest.skip("`resolve` needs nginx 1.27.3")
    # The replica listens on 127.0.0.1 alone, so this address is a stale one.
    record, port = {"address": "127.0.0.2"}, httpx.URL(server).port
    with (
        name_server(record) as resolver,
        running_proxy([f"spherelease:{port} resolve"], SHIPPED.replace("127.0.0.11", resolver)) as proxy,
    ):
        wait_until_tried("127.0.0.2", proxy)
        record["address"] = "127.0.0.1"
        wait_until_tried("127.0.0.1", proxy)
        paper.check_curve(httpx.post(f"{proxy.url}/v1/release", json=paper.REQUEST).json())
