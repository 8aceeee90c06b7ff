"""One JSON object a line, on standard error. No line holds a formulation, a query or a key."""

from typing import Any

from pythonjsonlogger.core import RESERVED_ATTRS


def logging_config(level: str) -> dict[str, Any]:
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {
            "json": {
                "()": "pythonjsonlogger.orjson.OrjsonFormatter",
                "fmt": "%(levelname)s %(name)s %(message)s",
                "rename_fields": {"levelname": "level", "name": "logger"},
                "reserved_attrs": [*RESERVED_ATTRS, "color_message"],
                "timestamp": "time",
            }
        },
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
        # Libraries' debug lines may quote what they were given, so only ours follow the setting.
        "root": {"handlers": ["stderr"], "level": "ERROR"},
        "loggers": {"spherelease": {"level": level.upper()}, "python_multipart": {"level": "CRITICAL"}},
    }
