"""Many rows of numbers in one statement. The ORM takes ten times as long for each row."""

import json
from collections.abc import Sequence
from typing import Any

from django.db import connection
from django.db.models import Model

from sensors.models import Reading, Review

READING_COLUMNS = {
    "sensor_id": "int4", "time_us": "int8", "raw": "float8", "value": "float8", "quality": "int2",
}  # fmt: skip
REVIEW_COLUMNS = {"sensor_id": "int4", "first_us": "int8", "last_us": "int8"}

Rows = Sequence[tuple[Any, ...]]


def insert_readings(rows: Rows) -> int:
    """Returns how many were new."""
    return _insert(Reading, READING_COLUMNS, rows, "DO NOTHING")


def overwrite_readings(rows: Rows) -> None:
    update = "(sensor_id, time_us) DO UPDATE SET value = excluded.value, quality = excluded.quality"
    _insert(Reading, READING_COLUMNS, rows, update)


def insert_reviews(rows: Rows) -> None:
    _insert(Review, REVIEW_COLUMNS, rows, "DO NOTHING")


def _insert(model: type[Model], columns: dict[str, str], rows: Rows, on_conflict: str) -> int:
    if not rows:
        return 0
    insert = f"INSERT INTO {model._meta.db_table} ({', '.join(columns)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # A JSON list of numbers is an array literal but for its brackets, and is written in C.
            arrays = [f"{{{json.dumps(column)[1:-1]}}}" for column in zip(*rows, strict=True)]
            casts = ", ".join(f"%s::{sql_type}[]" for sql_type in columns.values())
            cursor.execute(f"{insert} SELECT * FROM unnest({casts}) ON CONFLICT {on_conflict}", arrays)
        else:
            marks = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"{insert} VALUES ({marks}) ON CONFLICT {on_conflict}", rows)
        return cursor.rowcount
