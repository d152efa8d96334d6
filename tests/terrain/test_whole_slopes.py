"""LS from whole delineations, against RUSLE's for a uniform slope."""

import pytest

from validation.programs import terrain


@pytest.mark.parametrize(("slope", "pixel_m"), [(0.08, 10.0), (0.2, 5.0)])
def test_turning_a_valley_on_the_grid_keeps_its_ls(tmp_path, slope, pixel_m):
    along, *turned = (terrain.valley_ls(tmp_path, slope, pixel_m, angle_deg) for angle_deg in (0, 15, 30, 45))
    assert along == pytest.approx(terrain.rusle_ls(slope, 100), rel=0.05)
    assert turned == pytest.approx([along] * 3, rel=0.08)


def test_a_long_plane_levels_off_at_the_longest_slope_or_the_terraces(tmp_path):
    plain = terrain.plane_ls(tmp_path)
    assert plain[-1] == pytest.approx(2.85, rel=0.01)
    assert terrain.plane_ls(tmp_path, terrace_spacing_m=30).mean() == pytest.approx(terrain.rusle_ls(0.1, 30), rel=1e-3)
    assert terrain.plane_ls(tmp_path, terrace_spacing_m=200) == pytest.approx(plain)
