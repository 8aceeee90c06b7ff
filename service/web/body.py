"""Reads a request's body within its limits, and splits an upload into its fields."""

import asyncio
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager

from python_multipart import create_form_parser
from python_multipart.multipart import Field, File
from starlette.requests import ClientDisconnect, Request

from service.operation import quotas
from service.operation.declaration import Parts
from service.operation.refusal import Refusal, excerpt
from service.web.lanes import overloaded

BODY_READ = "spherelease.body_read"
_SECONDS_TO_SEND = 120
_BYTES_IN_ALL_BODIES = 10 * quotas.BODY_BYTES
# Bodies this small are let in even when large ones have used up the allowance.
_SMALL_BODY = 64 * 1024
_MOST_FIELDS = 10


class Bodies:
    """Bounds the memory of all bodies that are being read or are waiting for their answer."""

    def __init__(self) -> None:
        self._bytes_held = 0

    @asynccontextmanager
    async def holding(self, request: Request) -> AsyncIterator[bytes]:
        if request.headers.get("content-encoding", "").lower() in ("gzip", "deflate", "br", "zstd"):
            raise Refusal.at("", "A compressed body is not read. Send it with no Content-Encoding.", 400)
        declared = request.headers.get("content-length", "")
        _require_within_limit(float(declared) if declared.isdecimal() else 0)
        chunks, size = [], 0
        try:
            try:
                async with asyncio.timeout(_SECONDS_TO_SEND):
                    async for chunk in request.stream():
                        size += len(chunk)
                        self._bytes_held += len(chunk)
                        _require_within_limit(size)
                        if size > _SMALL_BODY and self._bytes_held > _BYTES_IN_ALL_BODIES:
                            raise overloaded()
                        chunks.append(chunk)
            except (TimeoutError, ClientDisconnect):
                raise Refusal.at("", "The body did not arrive in full. Send the request again.", 408) from None
            request.scope[BODY_READ] = True
            body = b"".join(chunks)
            chunks.clear()
            yield body
        finally:
            self._bytes_held -= size


def _require_within_limit(size: float) -> None:
    if size > quotas.BODY_BYTES:
        raise Refusal.at("", f"The body is over {quotas.BODY_BYTES >> 20} MB. Split it into smaller requests.", 413)


def split(body: bytes, content_type: str, uploads: Collection[str]) -> Parts:
    """The parts of a route that takes `uploads`. A lone file may also come as the raw body."""
    if not uploads:
        return {"body": body}
    names = " and ".join(f"'{name}'" for name in uploads)
    if not content_type.lower().startswith("multipart/form-data"):
        if len(uploads) > 1:
            raise Refusal.at("", f"Send multipart/form-data with the fields {names}, as curl -F does.", 400)
        return dict.fromkeys(uploads, body)
    parts: dict[str, bytes] = {}
    for name, value in _form_fields(body, content_type):
        if name not in uploads or name in parts:
            raise Refusal.at("", f"The form field {excerpt(name)} is unknown or repeated. Send {names}, once; "
                             "options go in the query string.")  # fmt: skip
        parts[name] = value
    for name in uploads:
        if name not in parts:
            raise Refusal.at(f"/{name}", f"The form has no field '{name}'. Send {names}.")
    return parts


def _form_fields(body: bytes, content_type: str) -> list[tuple[str, bytes]]:
    # Starlette's parser would decode text fields by a guess, and spool files to disk.
    fields: list[tuple[str, bytes]] = []

    def keep(part: Field | File) -> None:
        if len(fields) > _MOST_FIELDS:
            raise ValueError("too many fields")
        if isinstance(part, File):
            part.file_object.seek(0)
        value = part.file_object.read() if isinstance(part, File) else part.value or b""
        fields.append(((part.field_name or b"").decode(errors="replace"), value))

    headers = {"Content-Type": content_type.encode("latin-1")}
    try:
        parser = create_form_parser(headers, keep, keep, {"MAX_MEMORY_FILE_SIZE": quotas.BODY_BYTES})
        parser.write(body)
        parser.finalize()
    except ValueError:
        raise Refusal.at(
            "",
            "The multipart body cannot be read. Let your client set the Content-Type and its boundary.",
            400,
        ) from None
    return fields
