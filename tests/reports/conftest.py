import numpy as np
import pytest
import shapely
from builders import NORTH, PIXEL_M, WEST, run, small_project, write_layer, write_raster

import geoerosion

# Each field's management and slope. The first name would run if it were ever taken for markup.
FIELDS = {
    """</script><img src=x onerror="document.title='ran'">'&${1}""": ("cotton", 0.16),
    "Long Acre": ("corn-soybean", 0.075),
    "Creek 10": ("corn-soybean-no-till", 0.075),
    "Meadow": ("pasture", 0.005),
    "Creek 9": ("corn-soybean", 0.005),
}


@pytest.fixture(scope="session")
def farm_project(tmp_path_factory):
    """Five fields of 240 by 400 m in a row, which fall to the south, in a humid climate without wind."""
    project = geoerosion.load_project(small_project(folder := tmp_path_factory.mktemp("farm")))
    managements, slopes = zip(*FIELDS.values(), strict=True)
    rows, columns = np.indices((20, 60))
    write_raster(project.terrain.dem, 100 + PIXEL_M * np.interp(columns, range(5, 60, 12), slopes) * (20 - rows))
    shapes = [shapely.box(WEST + 240 * field, NORTH - 400, WEST + 240 * (field + 1), NORTH) for field in range(5)]
    tenants = ["<b>Bold</b> & Sons", *["Estate"] * 4]
    fields = write_layer(folder / "fields.gpkg", shapes, name=list(FIELDS), use=managements, tenant=tenants)
    project.land = {"map": fields, "field": "use"}
    project.terrain.extent, project.wind.enabled, project.soil.tolerance_t_ha_yr = "fields", False, 11.2
    project.credits = [
        {"what": "Soil", "source": "A <survey>", "credit": "© Its makers", "note": "It is a guess.", "alert": True}
    ]
    return project


@pytest.fixture(scope="session")
def farm_result(farm_project):
    return run(farm_project)


@pytest.fixture(scope="session")
def farm_plan(farm_project):
    """In US units."""
    project = farm_project.model_copy(deep=True)
    project.results.units = "us"
    practices = {"<i>no-till</i>": {"management": "corn-soybean-no-till", "only": "corn-soybean", "cost_per_ha": 35}}
    return geoerosion.place(project, practices, to_tolerance=True, workers=1, progress=False)
