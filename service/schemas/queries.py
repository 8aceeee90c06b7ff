"""Query parameters."""

from typing import Literal

from service.schemas.base import Name, Schema
from service.schemas.units import TimeUnit


class NoQuery(Schema):
    """For a route that answers in JSON alone."""

    format: Literal["json"] | None = None
    """The form of the answer."""


class FormatQuery(Schema):
    format: Literal["json", "csv", "svg", "png"] | None = None
    """`png` shows a picture here; `csv` and `svg` are for saving. Default: by the Accept header, else JSON."""


class ReadingQuery(Schema):
    time_unit: TimeUnit | None = None
    """The unit of the file's times, if the file does not say."""
    scale: Literal["percent", "fraction"] | None = None
    """Whether release runs to 100 or to 1, if the file leaves doubt."""
    sheet: Name | None = None
    """The name of the worksheet, if several hold data."""
    time_column: Name | None = None
    """The header or letter of the column of times."""
    columns: Name | None = None
    """The headers or letters of the columns of release, such as `H,I,J`."""


class ObservationsQuery(NoQuery, ReadingQuery):
    pass


class FitFileQuery(FormatQuery, ReadingQuery):
    pass
