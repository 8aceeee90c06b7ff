"""From a laboratory's CSV or Excel file to observations, with an account of how it was read."""

from service.reading.options import ReadOptions
from service.reading.reader import read_observations

__all__ = ["ReadOptions", "read_observations"]
