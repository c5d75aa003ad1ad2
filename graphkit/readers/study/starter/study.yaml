# A study to edit. It runs as it is: graphkit plan study.yaml
# The site, the wind and every price are made up. Put in your own before relying on a result.
# Paths are relative to this file. Lines that start with # show further keys.
format: 1
name: my-farm
objective: life-cycle       # or investment (cable purchase only), or length

# windio: system.yaml       # take the site, turbines and wind from a windIO plant

site:
  crs: local                # of files that carry none: a code such as EPSG:25831, or plain metres
  turbines: turbines.csv    # or GeoPackage, Shapefile, GeoJSON, KML, xlsx
  substations: substations.csv
  boundary: boundary.csv    # optional: cables stay inside
  exclusions:               # optional: cables stay outside
    - {file: wrecks.csv, buffer_m: 100}
    # - {file: site.gpkg, layer: pipelines, buffer_m: 250}
  depth: 35                 # metres, or a GeoTIFF, a NetCDF file, soundings or contours
  # cost_zones: soils.gpkg  # polygons with a column factor, or a raster of factors
  # crossable_lines: {file: pipelines.gpkg, cost: 400_000, min_angle_deg: 60, straight_m: 100}
  # moorings: {lines: 3, radius_m: 400, heading_deg: 250}

# siting:                   # let the plan choose where substations stand
#   substations: [OSS1]

cables: cables.csv          # one row for each cable type

configuration:              # list several, and each cable gets the cheapest
  kind: buried              # or lazy-wave or fully-suspended, for floating turbines
  margin: 1.0               # laid length over route length
  installation_days_per_km: 0.5

rules:
  max_feeders: 4            # at each substation; or by id, as {OSS1: 4}
  # min_feeders: 2
  # substation_mw: 150
  curtailment: false        # true lets cables carry less than the nameplate, at a price
  clearance_m: 50           # from turbines and substations that a cable does not join
  detours: true             # cables may bend round nodes and other cables
  topology: branched        # or strings, rings or optional-rings
  candidates: all           # every pair of nodes; or auto: near neighbours
  # max_incoming: 2         # cables into one turbine
  # max_span_m: 4000
  # min_angle_deg: 15
  # spacing_m: 50
  # max_slope_deg: 10
  # max_cable_types: 2
  # balanced_feeders: true

# connections:              # pairs of ids, or a file: an edge list or a line layer
#   required: [[T1, T2]]
#   forbidden: [[T4, OSS1]]
#   existing: [[T5, OSS1, 240 mm2]]

voltage_kv: 66
# power_factor: 0.95

generators:                 # what each turbine carries: wind, tidal, pv, or several of them
  wind:
    rated_mw: 12
    rotor_radius_m: 105
    cut_in: 3               # m/s
    rated_speed: 11
    cut_out: 25
    thrust: 0.8             # thrust coefficient
    wake_expansion: 0.05
  # tidal: {rated_mw: 1.5, rotor_radius_m: 10, cut_in: 0.7, rated_speed: 3, cut_out: 5,
  #         thrust: 0.7, wake_expansion: 0.04}
  # pv: {rated_mw: 1}

# turbine_models:           # other generators, for turbines that name them in a `model` column
#   solar: {pv: {rated_mw: 5}}

scenarios:                  # or the name of a table with one weighted scenario to a row
  wind: {weibull: wind.csv} # or {rose: FILE}, or {series: FILE}
  bins: 24
  # tidal: {series: currents.csv}                 # needed with a tidal rotor
  # pv_profile: [0, 0, 0.3, 0.8, 0.8, 0.3, 0, 0]  # through a day; without it, full sun at all hours

economics:                  # no price has a default; write 0 for a cost that does not apply
  currency: EUR             # a label only
  discount_rate: 6%         # or 0.06
  lifetime_years: 25
  hours_per_year: 8760
  energy_price_per_mwh: 70  # the value of energy lost in cables and outages
  repair_hours: 1000        # for each failure
  switching_hours: 8        # with rings: from a fault until the tie is closed
  # feeder_bay_cost: 300_000
  # branch_cost: 80_000
  maintenance_factor: 0.01  # as a share of the annual investment
  decommissioning_factor: 0.3   # as a share of the annual construction cost
  vessel_day_rate: 200_000
  mobilisation: 1_500_000
  accessory_transport: 150_000  # paid once if any cable is lazy-wave
  copper_price_per_t: 5000  # scrap value
  thermal_cost_per_mwh: 80  # these three price curtailed energy
  carbon_price_per_t: 70
  carbon_t_per_mwh: 0.4
  plant_capex_per_mw: 3_000_000     # these two are for the LCOE only
  plant_opex_per_mw_year: 70_000
