"""Kills one of two replicas behind nginx under load. Fails if a request is lost or an answer changes.

python -m verification.deployment.failover [--requests N] [--clients N]
"""

import argparse
import http.client
import json
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import NamedTuple

from verification.deployment import paper
from verification.deployment.proxy import SHIPPED, running_proxy
from verification.harness import running_server


class Reply(NamedTuple):
    body: bytes | None
    seconds: float


class Outcome(NamedTuple):
    lost: int
    different: int
    answered_by_victim: int
    retried_by_nginx: int
    median_ms: int
    slowest_ms: int

    @property
    def passed(self) -> bool:
        # Unless the victim was at work and nginx met its death, the run shows nothing.
        return not (self.lost or self.different) and self.answered_by_victim > 0 and self.retried_by_nginx > 0


def run(requests: int, clients: int, configuration: str = SHIPPED) -> Outcome:
    # Each has its own times, so none comes from a cache and no two answers are alike.
    bodies = [
        json.dumps(paper.REQUEST | {"times": {"start": 0, "stop": 30 + index / 1000, "count": 61}})
        for index in range(requests)
    ]
    with (
        running_server(cache_bytes=0) as victim,
        running_server(cache_bytes=0) as survivor,
        running_proxy([victim.url, survivor.url], configuration) as proxy,
        ThreadPoolExecutor(clients) as pool,
    ):

        def through_proxy(index: int) -> Reply:
            if index == requests // 2:
                victim.process.kill()
            return _post(proxy.url, bodies[index])

        direct = list(pool.map(lambda body: _post(survivor.url, body).body, bodies))
        replies = list(pool.map(through_proxy, range(requests)))
        tried = [entry["replicas"].split(", ") for entry in proxy.entries()]
    return Outcome(
        lost=sum(reply.body is None for reply in replies),
        different=sum(reply.body not in (None, body) for reply, body in zip(replies, direct, strict=True)),
        answered_by_victim=sum(f"http://{addresses[-1]}" == victim.url for addresses in tried),
        retried_by_nginx=sum(len(addresses) > 1 for addresses in tried),
        median_ms=round(1e3 * statistics.median(reply.seconds for reply in replies)),
        slowest_ms=round(1e3 * max(reply.seconds for reply in replies)),
    )


def _post(url: str, body: str) -> Reply:
    """One try: anything but a whole 200 counts as lost."""
    started = time.perf_counter()
    with closing(http.client.HTTPConnection(url.removeprefix("http://"), timeout=30)) as connection:
        try:
            connection.request("POST", "/v1/release", body, {"Content-Type": "application/json"})
            with connection.getresponse() as response:
                answer = response.read() if response.status == 200 else None
        except (OSError, http.client.HTTPException):
            answer = None
    return Reply(answer, time.perf_counter() - started)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--requests", type=int, default=4000)
    parser.add_argument("--clients", type=int, default=16)
    options = vars(parser.parse_args())
    outcome = run(**options)
    print(json.dumps(options | outcome._asdict()))
    sys.exit(not outcome.passed)
