from collections.abc import Iterable, Iterator

from fieldops.farms.models import Plot

# Well under the 999 parameters that an old SQLite allows in a query.
BATCH = 400


def batches(ids: Iterable[int]) -> Iterator[list[int]]:
    """In rising order, so that two writers take their locks in the same order."""
    ordered = sorted(ids)
    return (ordered[start : start + BATCH] for start in range(0, len(ordered), BATCH))


def lock_plots(plot_ids: list[int]) -> None:
    """Keep other writers off these plots' audits until the transaction ends."""
    list(Plot.objects.filter(pk__in=plot_ids).order_by("pk").select_for_update(no_key=True).values("pk"))
