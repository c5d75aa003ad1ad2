# SYNTHETIC: the positions, seabed, wind and tide are generated, and describe no real site.
# Turbine, cable and price figures are from Gao, Xu, Du, Wang and Shen, "Life-Cycle Planning of
# Collector System for Deep-Sea Multi-Spatial Wind-PV-Tidal Farm".
format: 1
name: moored-22 (synthetic)
objective: life-cycle
site:
  crs: local
  turbines: turbines.csv
  substations: substations.csv
  depth: {mean_m: 120, relief_m: 5}
  moorings: {lines: 3, heading_deg: 250, radius_m: 380, buffer_m: 50, min_angle_deg: 30}
cables: cables.csv
configuration: lazy-wave
rules:
  max_feeders: 8
  spacing_m: 30
  min_angle_deg: 15
voltage_kv: 66
generators:
  wind:
    rated_mw: 12
    rotor_radius_m: 63
    cut_in: 3
    rated_speed: 11.4
    cut_out: 25
    thrust: 0.8
    wake_expansion: 0.0646
  tidal:
    rated_mw: 1.5
    rotor_radius_m: 10
    cut_in: 0.7
    rated_speed: 3
    cut_out: 5
    thrust: 0.7
    wake_expansion: 0.04
  pv:
    rated_mw: 1
scenarios:
  wind: {weibull: wind.csv}
  tidal: {rose: tide.csv}
  coupling: rank-matching
  bins: 24
economics:
  currency: CNY
  discount_rate: 0.08
  lifetime_years: 20
  hours_per_year: 3000  # the paper's figure; leave it out for a whole year
  energy_price_per_mwh: 500
  thermal_cost_per_mwh: 450
  carbon_price_per_t: 50
  carbon_t_per_mwh: 0.85
  repair_hours: 1200
  maintenance_factor: 0.01
  decommissioning_factor: 0.15
  vessel_day_rate: 2000000
  mobilisation: 3000000
  accessory_transport: 1300000
  copper_price_per_t: 36696
  plant_capex_per_mw: 14727000
