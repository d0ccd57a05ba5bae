from functools import partial

from fieldops.agronomy.hydraulics.parts import Emitter, Feed, Line, Submain
from fieldops.agronomy.hydraulics.solve import solve_plot
from tests.benchmarks.harness import seconds
from tests.epanet import epanet_solution

DRIPPER = Emitter(2, 98.0665, 0.5)
LINE = Line(200, 0.3, 13.6)


def best_seconds(function, repeats):
    """After one call, which pays for the imports."""
    function()
    return min(seconds(function) for _ in range(repeats))


def run(bench):
    repeats = bench.size(10, 2)
    lateral = [LINE], DRIPPER, Feed(10)
    ours = best_seconds(partial(solve_plot, *lateral), repeats)
    epanet = best_seconds(partial(epanet_solution, bench.folder, *lateral), repeats)
    note = f"{1000 * ours:.2f} ms against {1000 * epanet:.0f} ms, most of which is wntr's model and files"
    bench.report(
        "A 200-emitter lateral, beside EPANET through wntr",
        epanet / ours,
        "times faster",
        must=10,
        at_least=True,
        note=note,
    )

    # No two laterals are alike, so nothing can be solved once and reused.
    lines = [Line(200, 0.3, 13.6, slope_percent=number / 100 - 0.5) for number in range(100)]
    distances_m = tuple(1.2 * (number + 1) for number in range(100))
    for work, emitter, submain in [
        ("A 20,000-emitter plot", DRIPPER, Submain(90, distances_m, -0.5)),
        ("The same with x = 0, running dry", Emitter(2, 98.0665, 0), Submain(40, distances_m, 2)),
    ]:
        taken = best_seconds(partial(solve_plot, lines, emitter, Feed(12), submain), bench.size(3, 1))
        bench.report(work, taken, "s", must=1)
