"""Prints the tables of docs/performance.md: `python -m benchmarks.run [SECTION ...]`."""

import platform
import sys

# First, since it keeps BLAS to one thread for every rival alike.
import service

# isort: split
import numpy as np

from benchmarks import in_process, over_http

SECTIONS = {
    "solver": in_process.rivals,
    "http": over_http.latency,
    "throughput": over_http.throughput,
    "footprint": over_http.footprint,
    "scaling": in_process.scaling,
    "analyses": in_process.analyses,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"No such section: {', '.join(sorted(unknown))}. There are: {', '.join(SECTIONS)}.")
    print(f"spherelease {service.VERSION}, Python {platform.python_version()}, NumPy {np.__version__}")
    for name in sys.argv[1:] or SECTIONS:
        SECTIONS[name]()
