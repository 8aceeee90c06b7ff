"""A server under a cap on memory: how it takes the largest requests, and how it answers meanwhile."""

import itertools
import statistics
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

import httpx
import orjson

from benchmarks.timing import ms, print_table
from benchmarks.workload import request
from verification.harness import COMMAND, Server, running_server
from verification.long_work import endless_fit, endless_release

_CAPPED = ("sh", "-c", 'ulimit -d 1000000 && exec "$0" serve "$@"', COMMAND)
_CLIENTS, _SECONDS = 40, 10


def _grid(count: int) -> dict[str, float]:
    return {"start": 0.01, "stop": 30, "count": count}


def _extremes() -> dict[str, tuple[str, Any]]:
    layers = [{"thickness": 0.001, "diffusivity": 1e-10, "initial_concentration": 1}] * 1000
    sampling = {"times": [0.03 * (1 + index) for index in range(1000)], "volume": 1e-9}
    sampled = request() | {"medium": {"kind": "stirred", "volume": 1e-7, "sampling": sampling}}
    sizes = {"kind": "histogram", "diameters": list(range(1, 1001)), "weights": [1] * 1000}
    return {
        "1,000 layers, masses at 6,000 times": ("masses", request() | {"layers": layers, "times": _grid(6000)}),
        "2,000,000 values of a profile": ("profiles", request() | {"times": _grid(200), "radii": _grid(10_000)}),
        "1,000 samplings, 10,000 times": ("release", sampled | {"times": _grid(10_000)}),
        "a batch of 10,000 x 100 times": ("batch", {"requests": [request(1 + n / 1e4) for n in range(10_000)]}),
        "1,000 layers x 1,000 sizes": ("release", request() | {"layers": layers, "sizes": sizes}),
        "10,000 times x 10,000 radii": ("profiles", request() | {"times": _grid(10_000), "radii": _grid(10_000)}),
        "10 MB of times": ("release", request() | {"times": [1.5] * 2_500_000}),
        "10 MB of empty objects": ("batch", {"requests": [{}] * 3_000_000}),
        "100 MB, chunked": ("release", None),
    }


def _capped() -> AbstractContextManager[Server]:
    return running_server(command=_CAPPED, cache_bytes=0)


def _with_peak(server: Server, work: Callable[[], str]) -> tuple[str, str, str]:
    """What `work` says, its time, and the most memory that the server held meanwhile."""
    started, peak = time.perf_counter(), 0
    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(work)
        while not wait([outcome], 0.02).done:
            peak = max(peak, server.resident_bytes())
    return (
        outcome.result(),
        f"{time.perf_counter() - started:.2g} s",
        f"{max(peak, server.resident_bytes()) >> 20:,} MB",
    )


def _statuses(url: str, route: str, contents: list[Any]) -> str:
    """Sends all at once."""

    def send(content: Any) -> int:
        return http.post(f"{url}/v1/{route}", content=content, headers={"Accept-Encoding": "identity"}).status_code

    with httpx.Client(trust_env=False, timeout=200) as http, ThreadPoolExecutor(len(contents)) as pool:
        counts = Counter(pool.map(send, contents))
    return ", ".join(f"{status}" + f" x {count}" * (len(contents) > 1) for status, count in sorted(counts.items()))


def limits() -> None:
    cases = {
        name: (route, [itertools.repeat(b" " * 2**20, 100) if body is None else orjson.dumps(body)])
        for name, (route, body) in _extremes().items()
    }
    coats = {"layers": [{"thickness": 0.1, "diffusivity": 1e-10, "initial_concentration": 1}] * 13}
    cases["ten batches of 9 MB at once"] = (
        "batch",
        [orjson.dumps({"requests": [request() | coats | {"burst_fraction": n / 100}] * 10_000}) for n in range(10)],
    )
    cases["1,000 layers x 1,000 sizes, one time, milestones"] = ("release", [orjson.dumps(endless_release())])
    cases["66 fits of 300 groups at once"] = ("fit", [orjson.dumps(endless_fit(n)) for n in range(66)])
    rows = []
    for name, (route, contents) in cases.items():
        with _capped() as server:
            rows.append((name, *_with_peak(server, partial(_statuses, server.url, route, contents))))
    print_table("The largest requests, with 1 GB for each process", ["request", "status", "time", "peak"], rows)


def overload() -> None:
    over, serial = threading.Event(), itertools.count(1)
    with (
        _capped() as server,
        httpx.Client(base_url=server.url, trust_env=False, timeout=120) as http,
    ):
        heavy = _extremes()["1,000 samplings, 10,000 times"][1]

        def flood(_: int) -> list[int]:
            statuses: list[int] = []
            while not over.is_set():
                response = http.post("/v1/release", json=heavy | {"burst_fraction": 1e-6 * next(serial)})
                statuses.append(response.status_code)
                over.wait(float(response.headers.get("retry-after", 0)))
            return statuses

        taken: dict[str, list[float]] = {"/healthz": [], "an uncached /v1/release": [], "an upload": []}
        with ThreadPoolExecutor(_CLIENTS) as pool:
            floods, deadline = pool.map(flood, range(_CLIENTS)), time.monotonic() + _SECONDS
            try:
                while time.monotonic() < deadline:
                    small = request(1 + 1e-6 * next(serial))
                    responses = (
                        http.get("/healthz"),
                        http.post("/v1/release", json=small),
                        http.post(
                            "/v1/observations", content=f"Time (h),Release (%)\n1,10\n2,20\n{next(serial) + 3},40"
                        ),
                    )
                    for times, response in zip(taken.values(), responses, strict=True):
                        times.append(response.raise_for_status().elapsed.total_seconds())
                    time.sleep(0.02)
            finally:
                over.set()
            statuses = Counter(itertools.chain.from_iterable(floods))
    rows = [(name, ms(statistics.median(times)), ms(max(times))) for name, times in taken.items()]
    print_table(f"While {_CLIENTS} clients send large requests", ["request", "median", "slowest"], rows)
    print(f"\nThe large requests got: {dict(statuses)}")
