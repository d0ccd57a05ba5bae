"""Each importer stores the same from a re-saved or retyped file as from the clean one."""

import csv
import io
import re
from datetime import date, datetime

import pytest

from fieldops.audits.models import Can
from scheduling.models import Irrigation
from sensors.models import Sensor
from tests.factories import make_plot
from tests.imports import import_file, workbook

DAY = date(2024, 6, 15)
CLEAN = {
    "readings": [["time", "value"], [datetime.fromisoformat("2024-06-15 13:30"), 1250.5], [DAY, 31.25]],
    "audits": [
        ["plot", "date", "lateral", "emitter", "volume_ml", "minutes"],
        ["Peña alta", DAY, 1, 1, 1250.5, 30],
        ["Peña alta", DAY, 1, 2, 31.25, 30],
    ],
    "irrigations": [["plot", "date", "minutes"], ["Peña alta", DAY, 1250.5], ["Peña alta", DAY, 31.25]],
}


def saved(rows, separator=",", number=str, day="%Y-%m-%d", clock="%H:%M", text=str, line_end="\n"):
    def typed(cell):
        if isinstance(cell, date):
            return cell.strftime(f"{day} {clock}" if isinstance(cell, datetime) else day)
        return number(cell) if isinstance(cell, float) else text(str(cell))

    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator=line_end).writerows(map(typed, row) for row in rows)
    return file.getvalue()


def european(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


FORMS = {
    "Excel's CSV": lambda rows: saved(rows, line_end="\r\n").encode("utf-8-sig"),
    "Excel's Unicode text": lambda rows: saved(rows, "\t", line_end="\r\n").encode("utf-16"),
    "Spanish Windows": lambda rows: saved(rows, ";", european, "%d/%m/%Y").encode("cp1252"),
    "American": lambda rows: saved(rows, number="{:,}".format, day="%m/%d/%y", clock="%I:%M %p"),
    "capitals and spaces": lambda rows: saved(rows, text=lambda cell: f" {cell.upper().replace('_', ' ')} "),
    "title and totals": lambda rows: saved([["June"], [], *rows, [], ["Total", 1281.75]], day="%d %b %Y"),
    "fixed width": lambda rows: re.sub("([^,\n]+),?", lambda cell: f"{cell[1]:20}", saved(rows)),
    "xlsx with date cells": lambda rows: workbook(June=[["June"], [], *rows]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", CLEAN)
def test_a_resaved_file_stores_the_clean_result(farm, kind, form):
    plot = make_plot(farm, name="Peña alta")
    sensor = Sensor.objects.create(farm=farm, slug="probe", kind="matric_potential")
    import_file(kind, FORMS[form](CLEAN[kind]), *(["--sensor", "probe"] if kind == "readings" else []))
    if kind == "readings":
        stored = [(f"{reading.time:%F %H:%M}", reading.raw) for reading in sensor.readings.all()]
        assert sorted(stored) == [("2024-06-15 00:00", 31.25), ("2024-06-15 13:30", 1250.5)]
    elif kind == "audits":
        stored = Can.objects.values_list("audit__plot", "audit__day", "emitter", "volume_ml", "minutes")
        assert sorted(stored) == [(plot.pk, DAY, 1, 1250.5, 30), (plot.pk, DAY, 2, 31.25, 30)]
    else:
        stored = Irrigation.objects.values_list("plot", "date", "minutes")
        assert sorted(stored) == [(plot.pk, DAY, 31.25), (plot.pk, DAY, 1250.5)]
