"""What a real server shows only by chance."""

import asyncio
import time
from contextlib import closing

from service.jobs.endings import Ended, Failure
from service.jobs.processes import Processes


def holding(megabytes, seconds):
    held = b"x" * (megabytes * 2**20)
    time.sleep(seconds)
    return len(held)


def run(*jobs):
    async def together():
        with closing(Processes(300 * 2**20, warm=False)) as processes:
            return await asyncio.gather(*(processes.run(*job, seconds=60) for job in jobs), return_exceptions=True)

    return asyncio.run(together())


def test_of_jobs_that_together_pass_the_limit_the_largest_must_come_back():
    larger, smaller = run((holding, 250, 60), (holding, 100, 5))
    assert isinstance(larger, Ended)
    assert larger.refusal(None, reading=True).status == 503
    assert smaller == 100 * 2**20


def test_memory_that_the_system_refuses_is_a_limit_and_a_fault_of_ours_quotes_nothing():
    refused, failed = run((bytes, 2**60), (int, "secret"))
    assert refused.cause == "memory"
    assert isinstance(failed, Failure)
    assert failed.kind == "ValueError"
    assert "secret" not in repr(failed)
