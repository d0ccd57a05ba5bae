import csv
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from scheduling.exports import schedule_rows
from scheduling.models import Plan
from tests.scheduling.planning.helpers import column, day, near, weather

EXAMPLES = Path(__file__).parents[3] / "examples"


def exported(farm):
    header, rows = schedule_rows(farm)
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_udaipur_gives_the_published_run_times(db, capsys):
    call_command("load_farm", EXAMPLES / "udaipur.yaml")
    call_command("import_weather", EXAMPLES / "udaipur-weather.csv", farm="udaipur", station="observatory")
    capsys.readouterr()
    call_command("schedule", "--farm=udaipur", "--date=2008-10-01")
    hours = [line.split()[4] for line in capsys.readouterr().out.splitlines()[1:]]
    assert hours == ["0.30", "0.38", "0.71", "0.85"]


def test_no_advice_is_exported_as_empty_with_its_reason(farm, plot):
    weather(farm, 2)
    call_command("schedule", "--farm=home", "--date=2026-05-31", "--until=2026-06-02")
    before, blind, advised = exported(farm)
    assert (before["run_minutes"], before["kc"]) == (0, None)
    assert (blind["run_minutes"], blind["litres_per_plant"]) == (None, None)
    assert "No advice: there is no ETo" in blind["notes"]
    figures = [advised[name] for name in ("eto_mm", "kc", "eu_percent", "litres_per_plant", "run_minutes")]
    assert figures == near([5, 0.8, 90, 4.44, 133.3])
    assert "assumed" in advised["notes"]


def test_several_days_end_with_each_plots_total(farm, plot, capsys):
    weather(farm, 2, 4)
    call_command("schedule", "--farm=home", "--date=2026-06-01", "--until=2026-06-04")
    total = capsys.readouterr().out.splitlines()[-1]
    assert total == "north  6.67 h  13.33 m3  13.3 mm  runs: 3; days with no advice: 1"


def test_a_script_that_corrects_its_files_and_plans_again(farm, plot, tmp_path, capsys):
    def load(kind, text, **options):
        (tmp_path / "rows.csv").write_text(text)
        call_command(f"import_{kind}", tmp_path / "rows.csv", farm="home", **options)

    def export(name):
        capsys.readouterr()
        call_command("export", "schedule", farm="home")
        return [float(row[name]) for row in csv.DictReader(capsys.readouterr().out.splitlines())]

    def schedule():
        call_command("schedule", "--farm=home", "--date=2026-06-01", "--until=2026-06-03")
        return export("run_minutes")

    station = farm.station_set.get().slug
    load("weather", "date,eto_mm\n2026-06-01,5\n2026-06-02,5\n2026-06-03,5\n", station=station)
    assert schedule() == near([133.3, 133.3, 133.3])

    load("irrigations", "plot,date,minutes\nnorth,2026-06-01,30\nnorth,2026-06-01,30\n")
    assert export("carry_mm") == near([2.2, 2.2, 2.2])
    assert export("run_minutes") == near([133.3, 133.3, 133.3])
    assert schedule() == near([133.3, 206.7, 133.3])

    load("weather", "date,eto_mm,rain_mm\n2026-06-02,5,3\n", station=station)
    cans = [f"north,2026-06-03,1,{emitter},1.6\n" for emitter in range(1, 5)]
    load("audits", "".join(["plot,date,lateral,emitter,flow_lph\n", *cans]))
    # Day 2 needs 2.2 + 4 - 3 mm. Day 3 is 4 L at EU 1 and 1.6 L/h.
    assert schedule() == near([133.3, 106.7, 150])


def test_days_ahead_are_printed_as_an_outlook_and_not_stored(farm, plot, capsys):
    weather(farm, 20)
    call_command("schedule", "--farm=home", "--until=2026-06-22")
    out, err = capsys.readouterr()
    assert out.count("2 h 13 min") == 3
    assert out.count("Outlook.") == 2
    assert "not stored" in err
    assert column(plot, "date") == [day(20)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--date=2026-06-05", "--until=2026-06-04"], "before the first"),
        (["--date=2000-01-01", "--until=2026-06-04"], "At most 3660 days"),
        (["--date=0001-01-01"], "too early"),
        (["--date=9999-12-31"], "366 days ahead"),
        (["--date=5/6/26"], "YYYY-MM-DD"),
    ],
)
def test_an_impossible_range_is_refused_and_changes_nothing(plot, options, message):
    with pytest.raises(CommandError, match=message):
        call_command("schedule", "--farm=home", *options)
    assert not Plan.objects.exists()
