"""The cache and the queues. Work is held by events, so nothing here depends on timing."""

import asyncio
import threading

import pytest

import solver
from tests.cases import PAPER, changed
from verification.harness import Client

HEAVY = PAPER | {
    "times": {"start": 0, "stop": 1, "count": 400},
    "layers": [{"thickness": 0.001, "diffusivity": 1e-10, "initial_concentration": 1}] * 1000,
}


def numbered(request, number):
    return changed(request, medium__diffusivity=1e-10 * (1 + number))


def metric(client, name):
    return sum(float(line.split()[-1]) for line in client.get("/metrics").text.splitlines() if line.startswith(name))


@pytest.fixture
def held(monkeypatch):
    """Holds every call of solver.masses until `gate` is set."""
    gate, calls, masses = threading.Event(), [], solver.masses

    def waiting(*arguments):
        calls.append(threading.current_thread().name)
        assert gate.wait(60)
        return masses(*arguments)

    monkeypatch.setattr(solver, "masses", waiting)
    yield gate, calls
    gate.set()


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.005)


def test_a_hit_has_the_same_body_however_the_request_is_written():
    client = Client()
    first, again, reworded = (
        client.post("/v1/release", each) for each in (PAPER, PAPER, changed(PAPER, burst_fraction=0))
    )
    assert [each.headers["x-cache"] for each in (first, again, reworded)] == ["miss", "hit", "hit"]
    assert first.content == again.content == reworded.content
    assert client.post("/v1/masses", PAPER).headers["x-cache"] == "miss"
    assert client.post("/v1/release", PAPER, headers={"Accept": "text/csv"}).headers["x-cache"] == "miss"


def test_the_cache_is_bounded_in_bytes_and_drops_the_least_recently_used():
    client = Client(cache_bytes=20_000)
    for number in range(1, 40):
        client.post("/v1/release", numbered(PAPER, number))
        assert client.post("/v1/release", PAPER).headers["x-cache"] == ("miss" if number == 1 else "hit")
    assert 10_000 < metric(client, "spherelease_cache_bytes") <= 20_000
    assert client.post("/v1/release", numbered(PAPER, 1)).headers["x-cache"] == "miss"


def test_a_cache_of_no_bytes_keeps_nothing():
    client = Client(cache_bytes=0)
    assert [client.post("/v1/release", PAPER).headers["x-cache"] for _ in range(2)] == ["miss", "miss"]


def test_identical_requests_in_flight_compute_once(held):
    gate, calls = held

    async def run():
        async with Client(cache_bytes=0).session() as session:
            first = asyncio.create_task(
                session.post("/v1/masses", json=PAPER | {"times": {"start": 0, "stop": 1, "count": 9000}})
            )
            await until(lambda: calls)
            others = [
                asyncio.create_task(
                    session.post("/v1/masses", json=PAPER | {"times": {"start": 0.0, "stop": 1, "count": 9000}})
                )
                for _ in range(5)
            ]
            for _ in range(50):
                await asyncio.sleep(0)
            gate.set()
            return await asyncio.gather(first, *others)

    responses = asyncio.run(run())
    assert len(calls) == 1
    assert [response.headers["x-cache"] for response in responses] == ["miss"] + ["hit"] * 5
    assert len({response.content for response in responses}) == 1


def test_a_full_queue_gives_503_while_small_requests_go_on(held):
    gate, calls = held
    client = Client(queue_size=1)

    async def run():
        async with client.session() as session:
            heavy = [asyncio.create_task(session.post("/v1/masses", json=numbered(HEAVY, each))) for each in range(5)]
            await until(lambda: sum(task.done() for task in heavy) == 2)
            assert (await session.get("/healthz")).json()["status"] == "ok"
            assert (await session.post("/v1/release", json=PAPER)).status_code == 200
            assert (await session.post("/v1/profiles", json=PAPER)).status_code == 200
            assert 'spherelease_queue_jobs{lane="heavy"} 3.0' in (await session.get("/metrics")).text
            gate.set()
            return await asyncio.gather(*heavy)

    responses = asyncio.run(run())
    assert sorted(response.status_code for response in responses) == [200, 200, 200, 503, 503]
    refused = next(response for response in responses if response.status_code == 503)
    assert (refused.headers["retry-after"], refused.json()["status"]) == ("1", 503)
    assert all(name.startswith("heavy") for name in calls)
    assert metric(client, "spherelease_queue_jobs") == 0


def test_the_queue_is_bounded_in_work_too(held):
    gate, _ = held
    largest = HEAVY | {"times": {"start": 0, "stop": 1, "count": 1000}}

    async def run():
        async with Client(work_budget=0.5).session() as session:
            tasks = [asyncio.create_task(session.post("/v1/masses", json=numbered(largest, each))) for each in range(8)]
            await until(lambda: sum(task.done() for task in tasks) == 5)
            gate.set()
            return sorted(response.status_code for response in await asyncio.gather(*tasks))

    assert asyncio.run(run()) == [200] * 3 + [503] * 5
