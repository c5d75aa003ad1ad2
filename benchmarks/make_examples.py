"""Write the bundled examples to graphkit/examples. Every site and climate here is synthetic.

python benchmarks/make_examples.py [FOLDER]
"""

import csv
import sys
from pathlib import Path

import numpy as np
import shapely

FLOATING_STUDY = """\
# SYNTHETIC: the positions, seabed, wind and tide are generated, and describe no real site.
# Turbine, cable and price figures are from Gao, Xu, Du, Wang and Shen, "Life-Cycle Planning of
# Collector System for Deep-Sea Multi-Spatial Wind-PV-Tidal Farm".
format: 1
name: floating-{turbines} (synthetic)
objective: life-cycle
site:
  crs: local
  turbines: turbines.csv
  substations: substations.csv
  depth: {{mean_m: 120, relief_m: 5}}
cables: cables.csv
configuration: lazy-wave
rules:
  max_feeders: 8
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
  wind: {{weibull: wind.csv}}
  tidal: {{rose: tide.csv}}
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
"""

BURIED_STUDY = """\
# SYNTHETIC: a fixed-foundation wind farm. The site and the wind are generated, and the turbine,
# cables and prices are round figures of a plausible size. Put in your own before relying on them.
format: 1
name: buried-30 (synthetic)
objective: life-cycle
site:
  crs: local
  turbines: turbines.csv
  substations: substations.csv
  boundary: boundary.csv
  exclusions: exclusions.csv
  depth: {mean_m: 32, relief_m: 6}
cables: cables.csv
configuration: buried
rules:
  max_feeders: 6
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
"""

RING_ECONOMICS = """\
  repair_hours: 1500
  switching_hours: 8
  feeder_bay_cost: 300000
"""

# The paper's cable table in plain CNY. Its failure rates are divided by its repair rate
# coefficient, and the conductor sizes are inferred from the resistances.
FLOATING_CABLES = {
    "name": ["type-1", "type-2", "type-3", "type-4"],
    "copper_mm2": [95, 185, 300, 500],
    "ampacity_a": [303, 424, 534, 592],
    "resistance_ohm_km": [0.246, 0.1328, 0.0819, 0.0491],
    "reactance_ohm_km": [0.135, 0.122, 0.113, 0.105],
    "cost_per_km": [1_850_000, 2_290_000, 2_800_000, 3_550_000],
    "suspended_cost_per_km": [2_030_000, 2_510_000, 3_080_000, 3_900_000],
    "accessory_cost": [552_000, 640_000, 728_000, 920_000],
    "failures_per_km_year": [f"{rate / 912.5:.8f}" for rate in (0.1486, 0.1065, 0.0837, 0.0648)],
}
BURIED_CABLES = {
    "name": ["cu-120", "cu-300", "cu-630"],
    "copper_mm2": [120, 300, 630],
    "ampacity_a": [340, 530, 715],
    "resistance_ohm_km": [0.196, 0.079, 0.042],
    "reactance_ohm_km": [0.14, 0.12, 0.11],
    "cost_per_km": [240_000, 360_000, 560_000],
    "failures_per_km_year": [0.003, 0.003, 0.003],
}


def write_table(path, columns):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([list(columns), *zip(*columns.values(), strict=True)])


def write_nodes(path, prefix, xy):
    width = len(str(len(xy)))
    ids = [f"{prefix}{number:0{width}}" for number in range(1, len(xy) + 1)]
    x, y = np.round(xy).astype(int).T
    write_table(path, {"id": ids, "x": x, "y": y})


def wind_climate():
    """Like Orkney's: strong, and mostly from the west to south-west or the south-east."""
    direction = np.arange(0, 360, 30)
    westerly, south_easterly = (np.cos(np.radians(direction - peak)) for peak in (250, 150))
    weight = 0.45 + np.exp(1.8 * (westerly - 1)) + 0.55 * np.exp(5 * (south_easterly - 1))
    return {
        "direction": direction,
        "weight": (weight / weight.sum()).round(4),
        "scale": (10.3 + 1.4 * westerly + 0.5 * south_easterly).round(2),
        "shape": (2.15 + 0.1 * westerly).round(2),
    }


def tidal_rose(random):
    """A year of a fast Orkney-like stream: lunar and solar tides, flooding to the south-east."""
    hours = np.arange(0, 8760, 1 / 6)
    constituents = ((2.45, 12.4206), (0.85, 12.0), (0.4, 12.6583))
    stream = sum(peak * np.cos(2 * np.pi * hours / period) for peak, period in constituents)
    speed = np.abs(stream) * np.where(stream > 0, 1, 0.92)
    direction = np.where(stream > 0, 140, 315) + random.normal(0, 5 + 12 * np.exp(-speed))
    sectors, edges = np.arange(0, 360, 10), np.arange(0, 4.5, 0.5)
    counts, _, _ = np.histogram2d((direction + 5) % 360, speed, (np.arange(0, 361, 10), edges))
    percent = (100 * counts / counts.sum()).round(2)
    occurs = percent.any(axis=1)
    classes = {f"{low:g}-{low + 0.5:g}": percent[occurs, at] for at, low in enumerate(edges[:-1])}
    return {"direction": sectors[occurs]} | classes


def lattice(random, spacing_m, turn_deg):
    """Staggered rows about the origin, each point moved a little, as moorings and soil demand."""
    column, row = np.mgrid[-15:16, -15:16].reshape(2, -1)
    points = (column + row % 2 / 2 + 0.25) * spacing_m[0] + 1j * (row + 0.5) * spacing_m[1]
    points += random.uniform(-1, 1, (len(points), 2)) @ (1, 1j) * 0.14 * min(spacing_m)
    points *= np.exp(1j * np.radians(turn_deg))
    return np.column_stack([points.real, points.imag])


def substations_among(xy, count):
    """One for each equal wedge of the farm, in the widest opening near the wedge's middle."""
    around = np.argsort(np.arctan2(*(xy - xy.mean(axis=0)).T))
    nearby = np.mgrid[-400:401:20, -400:401:20].reshape(2, -1).T
    places = []
    for wedge in np.array_split(around, count):
        options = xy[wedge].mean(axis=0) + nearby
        room_m = np.linalg.norm(options[:, None] - xy, axis=2).min(axis=1)
        places.append(options[room_m.argmax()])
    return np.array(places)


def write_floating(folder, turbines, substations):
    random = np.random.default_rng(turbines)
    points = lattice(random, (1150, 950), turn_deg=-20)
    outwards = np.linalg.norm(points / (1.35, 1), ord=3, axis=1)
    xy = points[np.sort(np.argsort(outwards)[:turbines])]
    xy -= xy.min(axis=0)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(FLOATING_STUDY.format(turbines=turbines), encoding="utf-8")
    write_nodes(folder / "turbines.csv", "T", xy)
    write_nodes(folder / "substations.csv", "OSS", substations_among(xy, substations))
    write_table(folder / "cables.csv", FLOATING_CABLES)
    write_table(folder / "wind.csv", wind_climate())
    write_table(folder / "tide.csv", tidal_rose(np.random.default_rng(0)))


def write_buried(folder):
    corners = [(0, 600), (8400, 0), (9200, 3300), (5600, 3900), (5000, 7000), (700, 6500)]
    boundary = shapely.Polygon(corners)
    reef = shapely.Polygon([(1900, 3500), (3300, 3300), (3800, 4100), (3000, 4700), (2000, 4300)])
    allowed = boundary.difference(reef).buffer(-150)
    points = lattice(np.random.default_rng(30), (1200, 1050), turn_deg=-5) + np.array([4200, 3100])
    points = points[shapely.contains_xy(allowed, *points.T)]
    xy = points[np.sort(np.argsort(np.linalg.norm(points - (4200, 3100), axis=1))[:30])]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(BURIED_STUDY, encoding="utf-8")
    write_nodes(folder / "turbines.csv", "T", xy)
    write_nodes(folder / "substations.csv", "OSS", substations_among(xy, 1))
    write_table(folder / "boundary.csv", {"name": ["lease area"], "wkt": [boundary.wkt]})
    write_table(folder / "exclusions.csv", {"name": ["reef"], "wkt": [reef.wkt]})
    write_table(folder / "cables.csv", BURIED_CABLES)
    write_table(folder / "wind.csv", wind_climate())


def write_rings(folder):
    """The buried farm, where a string may be closed into a ring."""
    write_buried(folder)
    study = BURIED_STUDY.replace("buried-30", "rings-30")
    study = study.replace("  max_feeders: 6\n", "  max_feeders: 8\n  topology: optional-rings\n")
    study = study.replace("  repair_hours: 1000\n", RING_ECONOMICS)
    (folder / "study.yaml").write_text(study, encoding="utf-8")
    more = {"failures_per_km_year": [0.008] * 3, "capacitance_nf_km": [180, 250, 320]}
    write_table(folder / "cables.csv", BURIED_CABLES | more)


def write_moored(folder):
    """The small floating farm, with three mooring lines to a platform."""
    write_floating(folder, 22, 1)
    study = FLOATING_STUDY.format(turbines=22).replace("floating-22", "moored-22")
    moorings = (
        "  moorings: {lines: 3, heading_deg: 250, radius_m: 380, buffer_m: 50, min_angle_deg: 30}\n"
    )
    study = study.replace("cables: cables.csv", moorings + "cables: cables.csv")
    study = study.replace(
        "  max_feeders: 8\n", "  max_feeders: 8\n  spacing_m: 30\n  min_angle_deg: 15\n"
    )
    (folder / "study.yaml").write_text(study, encoding="utf-8")


def write_seabed(folder):
    """The buried farm, with harder ground and a pipeline through it."""
    write_buried(folder)
    study = BURIED_STUDY.replace("buried-30", "seabed-30")
    ground = "  cost_zones: zones.csv\n  crossable_lines: pipelines.csv\n"
    study = study.replace("cables: cables.csv", ground + "cables: cables.csv")
    study = study.replace(
        "  max_feeders: 6\n", "  max_feeders: 6\n  spacing_m: 50\n  min_angle_deg: 20\n"
    )
    (folder / "study.yaml").write_text(study, encoding="utf-8")
    zones = {
        "boulder field": (3, [(2500, 1500), (3500, 1250), (3750, 2250), (2900, 2550)]),
        "stiff clay": (1.4, [(300, 4700), (4900, 5000), (4800, 5700), (400, 5300)]),
        "sand waves": (2, [(6300, 1200), (7100, 1100), (7500, 3000), (6700, 3100)]),
    }
    factors, outlines = zip(*zones.values(), strict=True)
    wkts = [shapely.Polygon(outline).wkt for outline in outlines]
    write_table(folder / "zones.csv", {"name": list(zones), "factor": factors, "wkt": wkts})
    pipeline = shapely.LineString([(4700, -1500), (5350, 2300), (6900, 6000)])
    terms = {"cost": [400_000], "min_angle_deg": [75], "straight_m": [150]}
    write_table(
        folder / "pipelines.csv", {"name": ["gas pipeline"], **terms, "wkt": [pipeline.wkt]}
    )


def write_examples(root):
    for turbines, substations in ((22, 1), (42, 2), (125, 5)):
        write_floating(root / f"floating-{turbines}", turbines, substations)
    write_buried(root / "buried-30")
    write_rings(root / "rings-30")
    write_moored(root / "moored-22")
    write_seabed(root / "seabed-30")


if __name__ == "__main__":
    bundled = Path(__file__).resolve().parents[1] / "graphkit" / "examples"
    write_examples(Path(sys.argv[1]) if sys.argv[1:] else bundled)
