from collections.abc import Iterable

import numpy as np

from fieldops.errors import MAX_PROBLEMS_SHOWN
from fieldops.tables.source import Source

MAX_ROWS_LISTED = 8
MAX_FAULTS_KEPT = 10_000


class Faults:
    """Gathers faulty rows, so that one refusal lists them all. A row keeps the first fault found in it."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.causes: dict[int, str] = {}

    def add(self, row: int, cause: str) -> None:
        self.causes.setdefault(int(row), cause)
        if len(self.causes) >= MAX_FAULTS_KEPT:
            self.check()

    def report(self) -> None:
        """Turn the faults into a warning, for rows that are being left out."""
        row, cause = min(self.causes.items())
        self.source.warn(f"Left out as faulty: {listed_rows(self.causes)}. Row {row}: {cause.rstrip('.')}.")
        self.causes.clear()

    def check(self) -> None:
        """Refuse the file if any row is faulty."""
        count = len(self.causes)
        if not count:
            return
        rows = "1 row is" if count == 1 else f"{count:,}{' or more' * (count >= MAX_FAULTS_KEPT)} rows are"
        first = sorted(self.causes.items())[:MAX_PROBLEMS_SHOWN]
        raise self.source.error(
            f"{rows} faulty, so nothing was imported.", [f"row {row}: {cause}" for row, cause in first]
        )


def listed_rows(rows: Iterable[int]) -> str:
    """Row numbers for a warning: "row 4", "rows 4, 9" or "rows 4, 9, ... (120 in all)"."""
    numbers = np.unique(np.fromiter(rows, np.int64))
    more = f", ... ({len(numbers):,} in all)" if len(numbers) > MAX_ROWS_LISTED else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:MAX_ROWS_LISTED]))}{more}"
