from collections.abc import Iterable, Iterator

from fieldops.batching import batched
from fieldops.farms.models import Plot

BATCH = 400


def batches(ids: Iterable[int]) -> Iterator[list[int]]:
    """In rising order, so that two writers take their locks in the same order."""
    return batched(sorted(ids), BATCH)


def lock_plots(plot_ids: list[int]) -> None:
    """Keep other writers off these plots' audits until the transaction ends."""
    list(Plot.objects.filter(pk__in=plot_ids).order_by("pk").select_for_update(no_key=True).values("pk"))
