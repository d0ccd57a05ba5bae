"""Sixteen cans on the factory's plot, whose emitters give 2 L/h at 100 kPa with an exponent of 0.5."""

from datetime import date

from fieldops.audits.cans import CanReading

POSITIONS = [(lateral, emitter) for lateral in (1, 4, 7, 10) for emitter in (1, 33, 67, 100)]
MARCH, APRIL, MAY, JUNE = (date(2025, month, 1) for month in (3, 4, 5, 6))


def cans(flow_lph=2.0, pressure_kpa=100.0):
    """Each argument is one figure for all, or a list of one for each can."""
    flows, pressures = (each if isinstance(each, list) else [each] * 16 for each in (flow_lph, pressure_kpa))
    return [
        CanReading(*position, flow_lph=flow, pressure_kpa=pressure)
        for position, flow, pressure in zip(POSITIONS, flows, pressures, strict=False)
    ]


def catches(flow_lph=2.0, pressure_kpa=100.0):
    return [(*can.position, can.flow_lph, can.pressure_kpa) for can in cans(flow_lph, pressure_kpa)]
