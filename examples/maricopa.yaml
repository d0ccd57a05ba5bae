# A cotton plot beside the AZMET station at Maricopa, Arizona. The station is real; the plot is made up.
farm: {slug: maricopa, name: Maricopa, timezone: America/Phoenix, latitude: 33.069, longitude: -111.97, elevation_m: 361}
stations:
  - {slug: azmet, wind_height_m: 3}
emitters:
  - {slug: tape, rated_lph: 1, rated_pressure_kpa: 70, exponent: 0.5, line_source: true}
plots:
  - slug: cotton
    station: azmet
    soil: sandy-loam
    area_m2: 10000
    row_spacing_m: 1
    plant_spacing_m: 0.3
    emitters_per_plant: 1
    emitter: tape
    wetted_fraction: 1  # a closed canopy draws on all of the ground
    design_eu: 0.9
    laterals: {count: 111, length_m: 90, inner_diameter_mm: 16, emitters: 300}
    planting: {crop: cotton, planted_on: 2003-04-15}
