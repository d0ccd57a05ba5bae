"""Marks and totals that depend on more than one reading.

They are a function of the stored raw values alone, so the order and batching of arrivals cannot matter.
"""

from sensors.review.queue import settle

__all__ = ["settle"]
