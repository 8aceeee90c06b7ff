"""Timing that holds up on a shared machine: rivals take turns, and each is reported by its median."""

import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence

Task = Callable[[], object]

_ROUNDS = 7


def race(tasks: Mapping[str, Task], seconds: float = 1.0) -> dict[str, float]:
    """The median time of each task, over about `seconds` of its own running."""
    samples: dict[str, list[float]] = {name: [] for name in tasks}
    for task in tasks.values():
        task()
    for _ in range(_ROUNDS):
        for name, task in tasks.items():
            deadline, now = time.perf_counter() + seconds / _ROUNDS, 0.0
            while now < deadline:
                started = time.perf_counter()
                task()
                now = time.perf_counter()
                samples[name].append(now - started)
    return {name: statistics.median(times) for name, times in samples.items()}


def ms(seconds: float) -> str:
    return f"{float(f'{1e3 * seconds:.3g}'):g} ms"


def ratio(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}x"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, ready for docs/performance.md."""
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
