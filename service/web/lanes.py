"""Keeps heavy work off the event loop, behind bounded queues.

Quick and heavy work have a lane each, so that small requests never wait behind large ones.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from prometheus_client import Gauge

from service.operation.refusal import Refusal

Result = TypeVar("Result")

# Estimated seconds. Below the first, handing work to a thread costs a good part of doing it.
INSTANT, _QUICK = 0.002, 0.1
_QUICK_QUEUE_FACTOR, _BUDGETS_QUEUED = 4, 2
# Threads share one interpreter lock, so more would add memory but little speed: add workers instead.
_THREADS = 2


def overloaded() -> Refusal:
    return Refusal.at("", "The service is full. Send the request again after the time in Retry-After.", 503)


def _run(work: Callable[[], Result]) -> Result:
    try:
        return work()
    except StopIteration as error:
        # A future cannot hold this one, and its request would wait for ever.
        raise RuntimeError("An iterator ran out.") from error


class _Lane:
    """Its queue is bounded in jobs, and in their cost, which bounds the wait."""

    def __init__(self, name: str, queue_size: int, most_cost: float, gauge: Gauge) -> None:
        self.pool = ThreadPoolExecutor(_THREADS, thread_name_prefix=name)
        self._most_jobs, self._most_cost = _THREADS + queue_size, most_cost
        self._costs: list[float] = []
        self._gauge = gauge.labels(name)

    async def run(self, cost: float, work: Callable[[], Result]) -> Result:
        if len(self._costs) >= self._most_jobs or sum(self._costs) > self._most_cost:
            raise overloaded()
        self._costs.append(cost)
        self._gauge.inc()
        try:
            return await asyncio.get_running_loop().run_in_executor(self.pool, _run, work)
        finally:
            self._costs.remove(cost)
            self._gauge.dec()


class Lanes:
    def __init__(self, queue_size: int, work_budget: float, gauge: Gauge) -> None:
        self._quick = _Lane("quick", _QUICK_QUEUE_FACTOR * queue_size, work_budget, gauge)
        self._heavy = _Lane("heavy", queue_size, _BUDGETS_QUEUED * work_budget, gauge)

    async def run(self, cost: float, work: Callable[[], Result]) -> Result:
        if cost < INSTANT:
            return work()
        return await (self._quick if cost < _QUICK else self._heavy).run(cost, work)

    def close(self) -> None:
        for lane in (self._quick, self._heavy):
            lane.pool.shutdown(cancel_futures=True)
