from datetime import date

from django.contrib.auth.models import User

from fieldops.farms.models import Crop, EmitterModel, Farm, Lateral, Member, Planting, Plot, Station
from sensors.models import Calibration, Sensor

PASSWORD = "drip-line-8841"


def make_farm(slug="home", **fields):
    defaults = {"name": slug.title(), "timezone": "UTC", "latitude": 38, "longitude": 0, "elevation_m": 20}
    farm = Farm.objects.create(slug=slug, **{**defaults, **fields})
    Station.objects.create(farm=farm, slug="station")
    EmitterModel.objects.create(farm=farm, slug="dripper", rated_lph=2, rated_pressure_kpa=100, exponent=0.5)
    Crop.objects.create(
        farm=farm, slug="tomato", name="Tomato", kc_initial=0.6, kc_mid=1.15, kc_end=0.8, initial_days=30,
        development_days=40, mid_days=45, late_days=30, root_depth_m=0.7, depletion_fraction=0.4,
    )  # fmt: skip
    return farm


def make_plot(farm, slug="north", planted_on=date(2026, 6, 1), kc=0.8, laterals=10, **fields):
    """By default 1,000 plants on 1 m2 each, one 2 L/h emitter each, EU 0.90: 5 mm of ETo is 133.3 min."""
    defaults = {
        "station": farm.station_set.first(),
        "emitter": farm.emittermodel_set.first(),
        "area_m2": 1000,
        "row_spacing_m": 1,
        "plant_spacing_m": 1,
        "emitters_per_plant": 1,
        "wetted_fraction": 1,
        "design_eu": 0.9,
        "effective_rain_fraction": 1,
    }
    plot = Plot.objects.create(farm=farm, slug=slug, **{**defaults, **fields})
    Lateral.objects.bulk_create(
        Lateral(plot=plot, number=number, length_m=100, inner_diameter_mm=16, emitters=100)
        for number in range(1, laterals + 1)
    )
    if planted_on:
        Planting.objects.create(plot=plot, crop=farm.crop_set.first(), planted_on=planted_on, kc=kc)
    return plot


def make_member(farm, role, username=None):
    username = username or f"{farm.slug}-{role}"
    user = User.objects.create_user(username, f"{username}@example.com", PASSWORD)
    Member.objects.create(farm=farm, user=user, role=role, account_made_here=True)
    return user


def make_gauge(plot, slug="gauge"):
    """A 4-20 mA gauge spanning 0-100 kPa."""
    sensor = Sensor.objects.create(farm=plot.farm, plot=plot, slug=slug, kind="pressure")
    curve = {"type": "linear", "slope": 6.25, "offset": -25}
    Calibration.objects.create(sensor=sensor, unit="kPa", signal_curve=curve)
    return sensor
