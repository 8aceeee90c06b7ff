"""Runs the application under uvicorn."""

import gc
import ipaddress
import logging
import logging.config
import os
import sys
import tempfile
from contextlib import ExitStack

import uvicorn
from starlette.types import ASGIApp

from service.settings import PREFIX, Settings
from service.web.logs import logging_config
from service.web.protocol import WholeAnswers

# Longer than a proxy keeps an idle connection, or the two race and the proxy reports a 502.
_KEEP_ALIVE_SECONDS = 75
_LOG = logging.getLogger("spherelease")


def serve(settings: Settings) -> None:
    log_config = logging_config(settings.log_level)
    logging.config.dictConfig(log_config)
    if not settings.api_keys and not _is_loopback(settings.host):
        _LOG.warning(
            f"Listening beyond loopback with no API keys: anyone who can connect can call. Set {PREFIX}API_KEYS."
        )
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    _LOG.info(f"Starting. Swagger UI will be at http://{host}:{settings.port}{settings.root_path}/docs")
    with ExitStack() as cleanup:
        if settings.workers > 1:
            # A new directory each time: counts left by an earlier run would be added in.
            directory = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="spherelease-"))
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = directory
        uvicorn.run(
            "service.server:worker_app",
            factory=True,
            host=settings.host,
            port=settings.port,
            workers=settings.workers,
            # Built on h11, since httptools loses the body of Java's default client, which asks to upgrade to HTTP/2.
            http=WholeAnswers,
            ws="none",
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            log_config=log_config,
            access_log=False,
            server_header=False,
            proxy_headers=False,
        )


def worker_app() -> ASGIApp:
    # Imported here, so that the supervisor of several workers stays small.
    from service.app import create_app

    # The event loop gets the interpreter back this soon from a busy thread, at each of its system calls.
    sys.setswitchinterval(0.0005)
    app = create_app()
    # A batch makes a great many short-lived objects; each full collection would walk all the modules too.
    gc.freeze()
    gc.set_threshold(50_000)
    return app


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
