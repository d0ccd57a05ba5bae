"""Checks a bench test's readings, and reads them from a file."""

import math

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fieldops.tables.faults import listed_rows
from fieldops.tables.mapping import Field, match_columns, recognise, require_columns
from fieldops.tables.source import Source
from fieldops.tables.table import read_table

FIELDS = {
    "pressure_kpa": Field(
        gettext_lazy("Pressure"), "pressure", "kPa", "pressure p h head operating_pressure presion carga"
    ),
    "flow_lph": Field(
        gettext_lazy("Flow"), "flow", "L/h", "flow q flow_rate discharge emitter_discharge caudal gasto"
    ),
}
MAX_READINGS = 5000
MAX_FILE_MB = 2
PRESSURES_KPA = (0.1, 2000)
FLOWS_LPH = (0.0001, 1000)


def reading_problem(pressure_kpa: float, flow_lph: float) -> str:
    """Why a reading is impossible, or "". A blocked emitter's flow is 0."""
    if not PRESSURES_KPA[0] <= pressure_kpa <= PRESSURES_KPA[1]:
        return _("a pressure of %g kPa is impossible: it must be from %g to %g") % (
            pressure_kpa,
            *PRESSURES_KPA,
        )
    if flow_lph != 0 and not FLOWS_LPH[0] <= flow_lph <= FLOWS_LPH[1]:
        return _("a flow of %g L/h is impossible: it must be 0, or from %g to %g") % (flow_lph, *FLOWS_LPH)
    return ""


def read_readings(source: Source) -> list[list[float]]:
    """[pressure in kPa, flow in L/h] for each row. Warnings are left on `source`."""
    if source.size > MAX_FILE_MB * 1e6:
        raise source.error(f"a bench test's file may have at most {MAX_FILE_MB} MB.")
    table = read_table(source, lambda column: recognise(column, FIELDS))
    columns = match_columns(table, FIELDS)
    require_columns(table, columns, *FIELDS)
    records = table.load(columns.values())
    if len(records) > MAX_READINGS:
        raise source.error(f"a bench test may have at most {MAX_READINGS:,} readings.")
    pressures, flows = (records.numbers(columns[name], FIELDS[name].quantity).tolist() for name in FIELDS)
    readings, empty = [], []
    for row, pressure_kpa, flow_lph in zip(records.rows, pressures, flows, strict=True):
        # Makers' tables often start with no flow at no pressure.
        if math.isnan(flow_lph) or pressure_kpa == flow_lph == 0:
            empty.append(row)
        elif math.isnan(pressure_kpa):
            records.faults.add(row, "the flow has no pressure")
        elif problem := reading_problem(pressure_kpa, flow_lph):
            records.faults.add(row, problem)
        else:
            readings.append([pressure_kpa, flow_lph])
    records.faults.check()
    if not readings:
        raise source.error("no row has a flow.")
    if empty:
        source.warn(f"Left out, because no flow was measured: {listed_rows(empty)}.")
    return readings
