# SYNTHETIC: a fixed-foundation wind farm. The site and the wind are generated, and the turbine,
# cables and prices are round figures of a plausible size. Put in your own before relying on them.
format: 1
name: seabed-30 (synthetic)
objective: life-cycle
site:
  crs: local
  turbines: turbines.csv
  substations: substations.csv
  boundary: boundary.csv
  exclusions: exclusions.csv
  depth: {mean_m: 32, relief_m: 6}
  cost_zones: zones.csv
  crossable_lines: pipelines.csv
cables: cables.csv
configuration: buried
rules:
  max_feeders: 6
  spacing_m: 50
  min_angle_deg: 20
voltage_kv: 66
generators:
  wind:
    rated_mw: 10
    rotor_radius_m: 95
    cut_in: 3.5
    rated_speed: 11
    cut_out: 25
    thrust: 0.78
    wake_expansion: 0.05
scenarios:
  wind: {weibull: wind.csv}
  bins: 24
economics:
  currency: EUR
  discount_rate: 0.06
  lifetime_years: 25
  energy_price_per_mwh: 70
  repair_hours: 1000
  maintenance_factor: 0.01
  decommissioning_factor: 0.3
  vessel_day_rate: 200000
  mobilisation: 1500000
  copper_price_per_t: 5000
  plant_capex_per_mw: 3000000
  plant_opex_per_mw_year: 70000
