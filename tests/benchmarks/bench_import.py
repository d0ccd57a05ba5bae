"""A logger's million rows, by the real command: its memory, and its time beside that for a tenth as many."""

import io
import math
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from django.core.management import call_command

from sensors.models import Sensor
from tests.benchmarks.harness import peak_mb, seconds
from tests.factories import make_farm

DATABASES = ["sqlite", "postgresql"]
ZONE = "Europe/Madrid"
HEADER = """\
"TOA5","Simulated","CR1000X","1","1","CPU:soil.CR1X","1","Soil"
"TIMESTAMP","RECORD","BattV","T(1,1)","T(1,2)"
"TS","RN","Volts","kPa","Deg C"
"","","Avg","Smp","Smp"
"""


def write_record(path, rows):
    """A simulated tensiometer, read every five minutes by a clock that follows summer time."""
    start, zone = datetime(2014, 1, 1, tzinfo=UTC), ZoneInfo(ZONE)
    with path.open("w") as file:
        file.write(HEADER)
        for number in range(rows):
            clock = (start + timedelta(minutes=5 * number)).astimezone(zone)
            file.write(
                f'"{clock:%Y-%m-%d %H:%M:%S}",{number},12.6,{35 + 20 * math.sin(number / 300):.2f},17.4\n'
            )


def import_record(bench, farm, rows):
    sensor = Sensor.objects.create(farm=farm, slug=f"probe-{rows}", kind="tensiometer")
    path = bench.folder / "record.dat"
    write_record(path, rows)
    arguments = [str(path), "--farm", farm.slug, "--sensor", sensor.slug, "--column", "T(1,1)"]
    taken = seconds(call_command, "import_readings", *arguments, stdout=io.StringIO())
    assert sensor.readings.filter(quality=0).count() == rows
    return taken


def run(bench):
    farm = make_farm(timezone=ZONE)
    rows = bench.size(1_000_000, 20_000)
    _warm_up, tenth, whole = (import_record(bench, farm, count) for count in (10, rows // 10, rows))
    work = f"Import {rows:,} logger rows"
    bench.report(work, whole, "s")
    bench.report(f"{work}, beside {rows // 10:,}", whole / tenth, "times", must=12)
    bench.report(f"{work}: memory", peak_mb(), "MB", must=300)
