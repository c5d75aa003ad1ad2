"""The peer's sites become studies."""

import pytest
import shapely

import graphkit as gk


@pytest.mark.parametrize(
    ("name", "turbines", "zones"), [("cazzaro_2022", 50, 6), ("rødsand2", 90, 0)]
)
def test_a_site_keeps_its_turbines_and_its_obstacles(tmp_path, name, turbines, zones):
    sites = pytest.importorskip("benchmarks.sites", reason="needs the peers extra")
    site = getattr(sites.load_repository(), name).graph
    study = gk.load_study(sites.write_study(tmp_path, name, site, 8))
    assert (len(study.turbines), len(shapely.get_parts(study.site.exclusions))) == (turbines, zones)
