"""What a caller may say about a file, to settle what the file leaves open."""

from typing import Literal

from service.operation.schema import Name, Schema
from service.operation.units import TimeUnit


class ReadOptions(Schema):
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
