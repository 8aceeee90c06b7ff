"""Replies by parameter hash: least recently used out first, bounded in bytes, computed once.

Only the event loop touches it, so it needs no lock.
"""

import asyncio
from collections.abc import Awaitable, Callable, Hashable

from cachetools import LRUCache

from service.operation.declaration import Reply

# The key, the tuple and the cache's own bookkeeping.
_ENTRY_BYTES = 600
_SHARE_FOR_SPELLINGS = 16


class ReplyCache:
    def __init__(self, max_bytes: int) -> None:
        spare = max_bytes // _SHARE_FOR_SPELLINGS
        self._replies: LRUCache[Hashable, Reply] = LRUCache(max_bytes - spare, _bytes_held)
        # A request seen before, byte for byte, need not be parsed to find its key.
        self._spellings: LRUCache[Hashable, Hashable] = LRUCache(max(1, spare // _ENTRY_BYTES))
        self._in_flight: dict[Hashable, asyncio.Task[Reply]] = {}

    @property
    def bytes_held(self) -> float:
        return self._replies.currsize

    def by_spelling(self, spelling: Hashable) -> Reply | None:
        key = self._spellings.get(spelling)
        return None if key is None else self._replies.get(key)

    def get(self, key: Hashable, spelling: Hashable) -> Reply | None:
        self._spellings[spelling] = key
        return self._replies.get(key)

    def put(self, key: Hashable, reply: Reply) -> Reply:
        if _bytes_held(reply) <= self._replies.maxsize:
            # The encoder's buffer can be several times its content; a copy is only what it counts.
            self._replies[key] = reply._replace(body=bytes(memoryview(reply.body)))
        return reply

    async def compute_once(self, key: Hashable, compute: Callable[[], Awaitable[Reply]]) -> tuple[Reply, bool]:
        """The reply, and whether another request was already computing it."""
        shared = key in self._in_flight
        if not shared:
            self._in_flight[key] = asyncio.create_task(self._fill(key, compute))
        # One caller giving up must not cancel what others wait for.
        return await asyncio.shield(self._in_flight[key]), shared

    async def _fill(self, key: Hashable, compute: Callable[[], Awaitable[Reply]]) -> Reply:
        try:
            return self.put(key, await compute())
        finally:
            del self._in_flight[key]


def _bytes_held(reply: Reply) -> int:
    return len(reply.body) + _ENTRY_BYTES
