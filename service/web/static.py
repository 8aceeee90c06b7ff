"""Files that are served as they are."""

import mimetypes
import os
from pathlib import Path
from typing import Any

from starlette.responses import Response
from starlette.staticfiles import StaticFiles


class Files(StaticFiles):
    def __init__(self, **where: Any) -> None:
        super().__init__(**where)
        # Some Windows registries call these plain text, and a browser then refuses them.
        mimetypes.add_type("text/javascript", ".js")
        mimetypes.add_type("text/css", ".css")

    def file_response(self, *arguments: Any, **options: Any) -> Response:
        response = super().file_response(*arguments, **options)
        # Or after an upgrade a browser might mix old modules with new.
        response.headers["Cache-Control"] = "no-cache"
        return response


class OneFile(Files):
    """Of a folder that holds more."""

    def __init__(self, path: Path) -> None:
        super().__init__(directory=path.parent)
        self._name = path.name

    def lookup_path(self, path: str) -> tuple[str, os.stat_result | None]:
        return super().lookup_path(path) if path == self._name else ("", None)
