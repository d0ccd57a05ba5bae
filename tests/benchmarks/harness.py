"""What a benchmark is given. Each bench_TOPIC.py defines `run(bench)`, and may set DATABASES."""

import json
import resource
import statistics
import sys
import time
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path


@dataclass(frozen=True)
class Figure:
    work: str
    value: float
    unit: str
    must: float | None = None
    aim: float | None = None
    at_least: bool = False
    note: str = ""

    def meets(self, bound):
        return self.value >= bound if self.at_least else self.value <= bound


@dataclass(frozen=True)
class Bench:
    quick: bool
    folder: Path

    def size(self, full, quick):
        return quick if self.quick else full

    def report(self, work, value, unit, **bounds):
        """Add a row to the table. `must` and `aim` are upper bounds, or lower ones with `at_least=True`."""
        with (self.folder / "figures.jsonl").open("a") as figures:
            print(json.dumps(asdict(Figure(work, float(value), unit, **bounds))), file=figures)


def seconds(function, *args, **kwargs):
    started = time.perf_counter()
    function(*args, **kwargs)
    return time.perf_counter() - started


def p95_ms(function, repeats=40):
    """The 95th percentile of `function`'s time, after one call that warms the caches."""
    function()
    times = [seconds(function) for _ in range(repeats)]
    return 1000 * statistics.quantiles(times, n=20, method="inclusive")[-1]


def peak_mb():
    """The most memory that this process has held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


if __name__ == "__main__":
    import django

    topic, size, folder = sys.argv[1:]
    django.setup()
    import_module(f"tests.benchmarks.bench_{topic}").run(Bench(size == "quick", Path(folder)))
