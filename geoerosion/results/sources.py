"""Where each site's load came from: by source, by cell, and ranked."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoerosion.engine.setup.sources import by_chemical
from geoerosion.engine.simulation import Simulation
from geoerosion.land.chemistry.pools import IN_BASEFLOW, IN_DRAINAGE
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.results.series import chemical_columns, points_above
from geoerosion.water import loads
from geoerosion.water.particles import CLASSES
from gis_io.errors import suggestion
from gis_io.tables import column_key

_UNITS = ("_m3", "_t", "_kg")


class Site(NamedTuple):
    """The outlet, or another reach that the project chose."""

    label: str
    daily: pd.DataFrame
    sources: pd.DataFrame
    above: Array  # which cells drain to it


def source_table(simulation: Simulation, site: int, years: float) -> pd.DataFrame:
    """One row for each process in each cell or reach that gave anything. Its index is that of the cell, or -1."""
    inputs, water, model = simulation.inputs, simulation.water, simulation.model.sources
    sources, chemicals, above = model.sources, chemical_columns(simulation), np.flatnonzero(model.site_cells[site])
    names = np.full(len(sources), "", object)
    names[len(sources) - model.found_sources :] = "found"
    names[np.append(model.gullies["source"][: len(inputs.sources.gullies)], model.feedlots["source"])] = [
        *(gully.settings.name for gully in inputs.sources.gullies),
        *(lot.settings.name for lot in inputs.sources.feedlots),
    ]

    def of_forms(mass: Array) -> Array:
        return np.hstack([mass[:, : loads.FORMS], by_chemical(mass[:, loads.FORMS :])])

    def seeping(depth_mm: Array, chemicals_kg_ha: Array) -> Array:
        per_ha = np.hstack([depth_mm[:, None] * M3_PER_MM_HA, np.zeros((len(depth_mm), len(CLASSES))), chemicals_kg_ha])
        return (model.cell_unit_ha @ per_ha)[above]

    ledger, reaching = simulation.chemistry.stores.ledger, points_above(simulation, site)
    points = [point for point, reaches in zip(inputs.sources.points, reaching, strict=True) if reaches]
    drainage, baseflow = water.steady.left_of_cells(
        site,
        seeping(water.units["drainage_mm"], ledger[:, :, IN_DRAINAGE]),
        seeping(water.units["baseflow_mm"], ledger[:, :, IN_BASEFLOW]),
    )
    groups: list[tuple[Any, Any, Any, Array]] = [
        (np.array(loads.PROCESSES)[sources["process"]], sources["cell"], names, of_forms(water.sites.by_source[site])),
        ("drainage", above, "", drainage),
        ("baseflow", above, "", baseflow),
        (
            "point_source",
            [one.cell for one in points],
            [one.settings.name for one in points],
            of_forms(model.point_loads[reaching] * water.steady.arriving_days(site, [one.cell for one in points])),
        ),
    ]
    process, cell, name = (
        np.concatenate([np.broadcast_to(np.array(group[part], object), len(group[3])) for group in groups])
        for part in range(3)
    )
    cell, mass = cell.astype(np.int64), np.vstack([group[3] for group in groups]) / years
    reach = np.append(sources["reach"], inputs.basin.watershed.cells["reach_id"][cell[len(sources) :]] - 1)
    columns = {
        "cell_id": pd.Series(inputs.basin.labels_of("cell")[cell]).convert_dtypes().mask(cell < 0).array,
        "reach_id": inputs.basin.labels_of("reach")[reach],
        "process": process,
        "name": name,
        "water_m3_yr": mass[:, loads.WATER],
        "sediment_t_yr": mass[:, loads.SEDIMENT : loads.FORMS].sum(axis=1),
        **{f"{name}_t_yr": mass[:, loads.SEDIMENT + kind] for kind, name in enumerate(CLASSES)},
        **{f"{name}_kg_yr": mass[:, loads.FORMS + chemical] for chemical, name in enumerate(chemicals)},
    }
    return pd.DataFrame(columns, index=cell)[mass.any(axis=1)]


def load_column(sources: pd.DataFrame, load: str) -> str:
    """The column of a load such as "sediment", "clay" or "atrazine"."""
    columns = {
        name.removesuffix("_yr").rpartition("_")[0]: name
        for name in sources
        if name.removesuffix("_yr").endswith(_UNITS)
    }
    if column_key(load) not in columns:
        raise ValueError(f"There is no load '{load}'. {suggestion(load, columns)}")
    return columns[column_key(load)]


def by_cell(sources: pd.DataFrame, column: str, cells: int) -> Array:
    """A column of `source_table`, summed over each cell's processes."""
    return np.bincount(sources.index + 1, sources[column], cells + 1)[1:]


def ranking(sources: pd.DataFrame, column: str, cells: pd.DataFrame, above: Array) -> pd.DataFrame:
    """The cells `above` a site by their load per hectare. Shares are of the whole load, the channels' own included."""
    load = by_cell(sources, column, len(cells))
    rows = pd.DataFrame(cells[["cell_id", "soil", "management", "area_ha"]]).assign(
        **{column: load, "load_per_ha": load / cells["area_ha"]}
    )
    rows = rows[above].sort_values("load_per_ha", ascending=False, kind="stable").reset_index(drop=True)
    return rows.assign(
        share_of_area=rows["area_ha"].cumsum() / rows["area_ha"].sum(),
        share_of_load=rows[column].cumsum() / (sources[column].sum() or np.nan),
    )
