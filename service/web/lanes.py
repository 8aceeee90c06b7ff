"""Keeps heavy work off the event loop, behind bounded queues.

Quick and heavy work have a lane each, so that small requests never wait behind large ones.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from prometheus_client import Gauge

from service.errors import Refusal

Result = TypeVar("Result")

# Estimated seconds. Below the first, handing work to a thread costs a good part of doing it.
INSTANT, _QUICK = 0.002, 0.1
_QUICK_QUEUE_FACTOR = 8


def overloaded() -> Refusal:
    return Refusal.at("", "The service is full. Send the request again after the time in Retry-After.", 503)


class _Lane:
    def __init__(self, name: str, threads: int, queue_size: int, gauge: Gauge) -> None:
        self.pool = ThreadPoolExecutor(threads, thread_name_prefix=name)
        self._room = threads + queue_size
        self._gauge = gauge.labels(name)

    async def run(self, work: Callable[[], Result]) -> Result:
        if not self._room:
            raise overloaded()
        self._room -= 1
        self._gauge.inc()
        try:
            return await asyncio.get_running_loop().run_in_executor(self.pool, work)
        finally:
            self._room += 1
            self._gauge.dec()


class Lanes:
    def __init__(self, queue_size: int, gauge: Gauge) -> None:
        # Threads share one interpreter lock, so more would add memory but little speed: add workers.
        self._quick = _Lane("quick", 2, _QUICK_QUEUE_FACTOR * queue_size, gauge)
        self._heavy = _Lane("heavy", 2, queue_size, gauge)

    async def run(self, cost: float, work: Callable[[], Result]) -> Result:
        if cost < INSTANT:
            return work()
        return await (self._quick if cost < _QUICK else self._heavy).run(work)

    def close(self) -> None:
        for lane in (self._quick, self._heavy):
            lane.pool.shutdown(cancel_futures=True)
