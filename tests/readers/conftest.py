import pytest
import yaml

import graphkit as gk

SMALL = {
    "objective": "investment",
    "site": {"crs": "local", "turbines": "turbines.csv", "substations": "substations.csv"},
    "cables": [
        {"name": "small", "max_turbines": 2, "cost_per_km": 100_000},
        {"name": "large", "max_turbines": 4, "cost_per_km": 150_000},
    ],
    "configuration": "buried",
}


@pytest.fixture
def folder(tmp_path):
    """Three turbines in an L, 1 km apart, the first 1 km north of the substation."""
    (tmp_path / "turbines.csv").write_text("id,x,y\nT1,0,1000\nT2,0,2000\nT3,1000,2000\n")
    (tmp_path / "substations.csv").write_text("id,x,y\nOSS1,0,0\n")
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(SMALL, sort_keys=False))
    return tmp_path


@pytest.fixture
def load(folder):
    """Loads that study after writing `files` and applying `overrides`."""

    def loaded(overrides=None, **files):
        for name, text in files.items():
            (folder / ".".join(name.rsplit("_", 1))).write_text(text, encoding="utf-8")
        return gk.load_study(folder / "study.yaml", overrides)

    return loaded
