from fieldops.audits.files.importer import AuditImporter
from fieldops.farms.importing import Importer
from scheduling.irrigation_files import IrrigationImporter
from sensors.loggers.importer import ReadingImporter

IMPORTERS: dict[str, Importer] = {
    importer.kind: importer for importer in (ReadingImporter(), AuditImporter(), IrrigationImporter())
}
