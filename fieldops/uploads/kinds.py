from fieldops.audits.files.importer import AuditImporter
from fieldops.farms.importing import Importer
from scheduling.irrigation_files import IrrigationImporter
from scheduling.weather.files.importer import WeatherImporter
from sensors.loggers.importer import ReadingImporter

IMPORTERS: dict[str, Importer] = {
    importer.kind: importer
    for importer in (WeatherImporter(), ReadingImporter(), AuditImporter(), IrrigationImporter())
}
