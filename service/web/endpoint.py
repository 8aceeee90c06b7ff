"""Serves any operation: body, cache, work budget, queue and errors."""

import hashlib
from collections.abc import Awaitable, Callable
from functools import partial

from starlette.requests import Request
from starlette.responses import Response

from service.operation.declaration import AnyOperation, Reply
from service.operation.formats.views import MEDIA_TYPES
from service.operation.refusal import Refusal
from service.settings import Settings
from service.web.body import Bodies, split
from service.web.cache import ReplyCache
from service.web.lanes import INSTANT, Lanes
from service.web.metrics import Metrics
from service.web.negotiation import accepted_form, query_options
from service.web.problems import ProblemResponse

Handler = Callable[[Request], Awaitable[Response]]

# Estimated seconds to read a byte, and to open an upload: a small workbook can hold much.
_COST_OF_BYTE, _COST_OF_UPLOAD = 2e-7, 0.3


class Dispatcher:
    def __init__(self, settings: Settings, metrics: Metrics) -> None:
        self.lanes = Lanes(settings.queue_size, settings.work_budget, metrics.queue)
        self._cache = ReplyCache(settings.cache_bytes)
        self._bodies = Bodies()
        self._budget = settings.work_budget
        self._metrics = metrics

    def endpoint(self, operation: AnyOperation) -> Handler:
        async def serve(request: Request) -> Response:
            try:
                async with self._bodies.holding(request) as body:
                    return await self._answer(operation, request, body)
            except Refusal as refusal:
                return ProblemResponse(refusal)

        return serve

    async def _answer(self, operation: AnyOperation, request: Request, body: bytes) -> Response:
        query_string, content_type = request.scope["query_string"], request.headers.get("content-type", "")
        query = query_options(operation.query, query_string)
        form = query.format or (accepted_form(request.headers.get("accept", "")) if operation.views else "json")
        spelling = hashlib.sha256(repr((operation.path, form, query_string, content_type)).encode())
        spelling.update(body)
        if reply := self._cache.by_spelling(spelling.digest()):
            return self._response(operation, reply, form, hit=True)

        reading = len(body) * _COST_OF_BYTE + (_COST_OF_UPLOAD if operation.body.uploads else 0)
        job = await self.lanes.run(
            reading, lambda: operation.body.read(split(body, content_type, operation.body.uploads), query)
        )

        key = (operation.path, form, job.digest, job.variant)
        if reply := self._cache.get(key, spelling.digest()):
            return self._response(operation, reply, form, hit=True)

        cost, work = operation.admit(job, form, self._budget), partial(operation.reply, job, form, self._budget)
        if cost < INSTANT:
            reply, hit = self._cache.put(key, work()), False
        else:
            reply, hit = await self._cache.compute_once(key, partial(self.lanes.run, cost, work))
        self._metrics.cache_bytes.set(self._cache.bytes_held)
        return self._response(operation, reply, form, hit=hit)

    def _response(self, operation: AnyOperation, reply: Reply, form: str, *, hit: bool) -> Response:
        (self._metrics.cache_hits if hit else self._metrics.cache_misses).inc()
        headers = {"X-Cache": "hit" if hit else "miss"}
        if reply.warnings:
            headers["X-Warnings"] = reply.warnings
        if form == "csv":
            headers["Content-Disposition"] = f'attachment; filename="{operation.name}.csv"'
        return Response(reply.body, headers=headers, media_type=MEDIA_TYPES[form])
