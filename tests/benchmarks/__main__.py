"""Runs each benchmark in a new process on a new database, and prints one table."""

import argparse
import ast
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.benchmarks.harness import Figure
from tests.services.servers import ROOT, fieldops, fresh_site_env, postgres

TOPICS = {path.stem.removeprefix("bench_"): path for path in sorted(Path(__file__).parent.glob("bench_*.py"))}


def databases_of(topic):
    # Read from the source, since the module cannot be imported until Django has its database.
    for node in ast.parse(TOPICS[topic].read_text()).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "DATABASES":
            return ast.literal_eval(node.value)
    return ["sqlite"]


def measure(topic, database, size):
    """The figures that a benchmark reported, and whether it ran to its end."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="fieldops-bench-")))
        env = fresh_site_env(
            folder / "data", DJANGO_SETTINGS_MODULE="fieldops.settings", FIELDOPS_ALLOWED_HOSTS="testserver"
        )
        env["FIELDOPS_REFERENCE_DATA"] = os.environ.get("FIELDOPS_REFERENCE_DATA", "")
        if database == "postgresql":
            env["DATABASE_URL"] = stack.enter_context(postgres()).url
        fieldops("migrate", env=env)
        results = folder / "figures.jsonl"
        results.touch()
        argv = [sys.executable, "-m", "tests.benchmarks.harness", topic, size, folder]
        done = subprocess.run(argv, env=env, cwd=ROOT, stdout=sys.stderr)
        return [Figure(**json.loads(line)) for line in results.read_text().splitlines()], done.returncode == 0


def amount(value, unit):
    return f"{value:,.0f} {unit}".strip() if abs(value) >= 100 else f"{value:.3g} {unit}".strip()


def verdict(figure, bound):
    if bound is None:
        return ""
    sign = "≥" if figure.at_least else "≤"
    return f"{sign} {amount(bound, figure.unit)}: {'met' if figure.meets(bound) else 'NOT MET'}"


def row(topic, database, figure):
    bounds = [verdict(figure, figure.must), verdict(figure, figure.aim)]
    return [topic, database, figure.work, amount(figure.value, figure.unit), *bounds, figure.note]


def print_table(rows):
    rows = [["Benchmark", "Database", "Work", "Measured", "Must", "Aim", "Note"], *rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    widths[-1] = len("Note")
    rows.insert(1, ["-" * width for width in widths])
    for cells in rows:
        print("|", " | ".join(map(str.ljust, cells, widths)), "|")


def main():
    parser = argparse.ArgumentParser(prog="bin/benchmark", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="NAME", help=f"any of {', '.join(TOPICS)}; default all")
    parser.add_argument("--quick", action="store_true", help="small sizes, which show only that it all runs")
    options = parser.parse_args()
    if unknown := set(options.topics) - set(TOPICS):
        parser.error(f"there is no benchmark {min(unknown)}: choose from {', '.join(TOPICS)}")
    size = "quick" if options.quick else "full"
    rows, passed = [], True
    for topic in options.topics or TOPICS:
        for database in databases_of(topic):
            started = time.monotonic()
            try:
                figures, finished = measure(topic, database, size)
            except pytest.skip.Exception as missing:
                print(missing, file=sys.stderr)
                figures, finished = [], False
            print(f"{topic} on {database} took {time.monotonic() - started:.0f} s", file=sys.stderr)
            rows += [row(topic, database, figure) for figure in figures]
            rows += [] if finished else [[topic, database, "DID NOT FINISH", "", "", "", ""]]
            held = all(figure.must is None or figure.meets(figure.must) for figure in figures)
            passed = passed and finished and (held or options.quick)
    print(f"{size} size; {os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print_table(rows)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
