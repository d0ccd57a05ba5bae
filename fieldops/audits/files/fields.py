"""The words that audit sheets use."""

from django.utils.translation import gettext_lazy as _

from fieldops.farms.plot_names import PLOT_FIELD
from fieldops.tables.header import DATE_NAMES, MOMENT_NAMES
from fieldops.tables.mapping import Field

FIELDS = {
    "plot": PLOT_FIELD,
    "date": Field(_("Date"), names=" ".join(DATE_NAMES | MOMENT_NAMES | {"audit_date", "test_date"})),
    "lateral": Field(
        _("Lateral"), names="laterals lateral_no lateral_number line line_no drip_line row row_no linea ramal"
    ),
    "emitter": Field(
        _("Emitter"),
        names="emitters emitter_no emitter_number emitter_position dripper dripper_no position gotero emisor "
        "posicion",
    ),
    "volume_ml": Field(
        _("Volume caught"), "volume", "mL",
        "volume volumes vol catch caught collected catch_volume volume_caught volume_collected ml litres "
        "liters volumen volumenes volumen_recogido",
    ),
    "minutes": Field(
        _("Catch time"), "duration", "min",
        "min mins minutos seconds secs sec segundos duration time catch_time collection_time run_time "
        "test_time test_duration tiempo duracion tiempo_de_recogida",
    ),
    "flow_lph": Field(
        _("Flow, if no volume"), "flow", "L/h",
        "flow flows flow_rate emitter_flow discharge discharge_rate q lph l_h caudal caudales",
    ),
    "pressure_kpa": Field(
        _("Pressure"), "pressure", "kPa",
        "pressure pressures operating_pressure emitter_pressure presion presiones kpa bar psi",
    ),
}  # fmt: skip
