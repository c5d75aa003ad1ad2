"""Make a study of each site that OptiWindNet installs, and plan it with both tools at equal time.

    python -m benchmarks.sites [--time-limit 10] [--per-feeder 8] [--out FOLDER] [--sites A B]

It needs the `test` and `peers` extras. The objective is length, and there is no clearance, which
OptiWindNet lacks. The sites are the work of OptiWindNet's authors and of the sources that they
name. Any further option goes to `benchmarks.studies`.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
import shapely
import yaml
from optiwindnet.importer import load_repository

from benchmarks import studies


def write_study(folder, name, site, per_feeder):
    folder.mkdir(parents=True, exist_ok=True)
    xy, turbines, substations = site["VertexC"], site["T"], site["R"]
    if (extent := np.ptp(xy, axis=0).max()) < 100:  # a site that is drawn to no scale
        xy = xy * 10_000 / extent
    tables = {"turbines": xy[:turbines], "substations": xy[-substations:]}
    keys = {"crs": "local", "depth": 0}
    for (key, points), prefix in zip(tables.items(), ("T", "OSS"), strict=True):
        rows = [f"{prefix}{number},{x:.3f},{y:.3f}" for number, (x, y) in enumerate(points, 1)]
        keys[key] = _table(folder / f"{name}-{key}.csv", "id,x,y", rows)
    border = site.get("border", ())
    for key, rings in (
        ("boundary", [border] * bool(len(border))),
        ("exclusions", site.get("obstacles")),
    ):
        if rings:
            areas = (shapely.Polygon(xy[ring].round(3)).wkt for ring in rings)
            rows = [f'{number},"{area}"' for number, area in enumerate(areas, 1)]
            keys[key] = _table(folder / f"{name}-{key}.csv", "id,wkt", rows)
    study = {
        "format": 1,
        "name": name,
        "objective": "length",
        "site": keys,
        "cables": _table(folder / "cables.csv", "name,max_turbines", [f"any,{per_feeder}"]),
        "configuration": {"kind": "buried", "margin": 1.0},
        "rules": {"clearance_m": 0, "detours": True},
    }
    (path := folder / f"{name}.yaml").write_text(yaml.safe_dump(study), "utf-8")
    return path


def _table(path, header, rows):
    path.write_text("\n".join([header, *rows]), "utf-8")
    return path.name


def main(arguments=None):
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--sites", nargs="+", default=[], help="all of them by default")
    parser.add_argument("--time-limit", default="10")
    parser.add_argument("--per-feeder", type=int, default=8, help="the most turbines on a cable")
    parser.add_argument("--out", type=Path, help="keep the studies and the results in this folder")
    options, passed_on = parser.parse_known_args(arguments)
    sites = load_repository()._asdict()
    if unknown := set(options.sites) - sites.keys():
        parser.error(f"there is no site {min(unknown)}. Choose among {', '.join(sorted(sites))}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.out or Path(scratch)
        paths = [
            str(write_study(folder / "studies", name, sites[name].graph, options.per_feeder))
            for name in options.sites or sorted(sites)
        ]
        fixed = ["--peer", "--time-limit", options.time_limit, "--out", str(folder / "results")]
        return studies.main([*paths, *fixed, *passed_on])


if __name__ == "__main__":
    sys.exit(main())
