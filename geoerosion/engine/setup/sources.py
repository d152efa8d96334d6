"""Lists every source of water, sediment and chemicals, and what the chosen reaches drain."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from geoerosion.inputs.loading import Inputs
from geoerosion.inputs.structures.sources import Located
from geoerosion.land.chemistry import pools
from geoerosion.land.chemistry.washing import PHOSPHORUS_L_KG
from geoerosion.land.field_work.operations import IRRIGATE
from geoerosion.land.model import Land
from geoerosion.numerics.records import Array, Table, joined, table
from geoerosion.numerics.units import SECONDS_PER_DAY
from geoerosion.project.schema.sources import GullySection
from geoerosion.terrain.channels import SOURCE
from geoerosion.terrain.network import feeding_matrix
from geoerosion.water import loads
from geoerosion.water.feedlots import Feedlot
from geoerosion.water.gullies import Gully
from geoerosion.water.hillslopes import Patch
from geoerosion.water.loads import NONE, Source

DISSOLVED_FORMS = [pools.MINERAL_N, pools.MINERAL_P, pools.DISSOLVED_C]


@dataclass(frozen=True)
class SourceModel:
    sources: Table[Source]
    irrigation_sources: int  # see `Hillslopes`
    gullies: Table[Gully]  # the project's own, and then those that were found
    found_sources: int  # the last ones: each has all the gullies that were found in a cell
    feedlots: Table[Feedlot]
    point_loads: Array  # [point source, quantity] a day
    cell_unit_ha: sparse.csr_array  # [cell, unit]
    main_unit: Array  # per cell
    site_cells: Array  # [site, cell] whether it drains to the site
    partition_l_kg: Array  # per chemical form


def by_chemical(forms: Array) -> Array:
    """Sums along the last axis, from forms to chemicals."""
    pesticides = forms.shape[-1] - pools.FIRST_PESTICIDE_FORM
    return forms @ np.eye(pools.FIRST_PESTICIDE + pesticides)[pools.chemical_of_forms(pesticides)]


def build_sources(inputs: Inputs, land: Land, patches: Table[Patch], patch_cell: Array) -> SourceModel:
    cells, reaches = inputs.basin.watershed.cells, inputs.basin.watershed.reaches
    cell_unit_ha = sparse.csr_array(
        (patches["area_ha"], (patch_cell, patches["unit"])), shape=(len(cells), len(land.units))
    )
    main_unit = np.ravel(cell_unit_ha.argmax(axis=1))
    every_cell, irrigated = np.arange(len(cells)), IRRIGATE in land.operations["action"]

    def in_cells(process: int, chosen: Any) -> Table[Source]:
        at = np.array(chosen, np.int64)
        return table(
            Source,
            len(at),
            process=process,
            cell=at,
            reach=cells["reach_id"][at] - 1,
            at_top=cells["id"][at] % 10 == SOURCE,
        )

    def in_reaches(process: int, at_top: bool) -> Table[Source]:
        return table(Source, len(reaches), process=process, cell=NONE, reach=np.arange(len(reaches)), at_top=at_top)

    def unit_of(source: Located[Any]) -> int:
        return int(main_unit[source.cell] if source.pixel is None else inputs.landscape.pixel_unit.flat[source.pixel])

    found = _found_gullies(inputs)
    gullied_cells, found_source = np.unique(found["cell"], return_inverse=True)
    sources = joined(
        [
            in_cells(loads.SHEET_AND_RILL, every_cell),
            in_cells(loads.IRRIGATION, every_cell if irrigated else []),
            in_cells(loads.GULLY, [gully.cell for gully in inputs.sources.gullies]),
            in_cells(loads.FEEDLOT, [lot.cell for lot in inputs.sources.feedlots]),
            in_reaches(loads.BED_AND_BANK, False),
            in_reaches(loads.WIND, True),
            in_cells(loads.GULLY, gullied_cells),
        ]
    )
    placed = _placed_gullies(inputs, list(map(unit_of, inputs.sources.gullies)))
    feedlots = _feedlots(inputs, list(map(unit_of, inputs.sources.feedlots)))
    placed["source"] = np.flatnonzero(sources["process"] == loads.GULLY)[: len(placed)]
    found["source"] = len(sources) - len(gullied_cells) + found_source
    feedlots["source"] = np.flatnonzero(sources["process"] == loads.FEEDLOT)
    gullies = joined([placed, found])
    gullies["tilled"] = land.units["tilled"][gullies["unit"]]
    gullies["humus_kg_t"] = pools.humus_kg_t(land.soils)[gullies["unit"]]
    gullies["cell_area_ha"] = cells["area_ha"][gullies["cell"]]
    partition_l_kg = _partition_l_kg(inputs, cell_unit_ha.sum(axis=0))
    return SourceModel(
        sources,
        len(cells) * irrigated,
        gullies,
        len(gullied_cells),
        feedlots,
        _point_loads(inputs, len(partition_l_kg)),
        cell_unit_ha,
        main_unit,
        _site_cells(inputs),
        partition_l_kg,
    )


def _values(sources: list[Located[Any]], *names: str) -> Array:
    """Keys by [source, name]; NaN where one is not set."""
    return np.array([[getattr(one.settings, name) for name in names] for one in sources], np.float64).reshape(
        -1, len(names)
    )


def _placed_gullies(inputs: Inputs, units: list[int]) -> Table[Gully]:
    given, unit = inputs.sources.gullies, np.array(units, np.int64)
    names = (
        "drainage_area_ha",
        "delivery_ratio",
        "coefficient_t_ha",
        "exponent",
        "length_m",
        "slope",
        "roughness_n",
        "critical_shear_pa",
    )
    gullies = table(
        Gully,
        len(given),
        cell=[gully.cell for gully in given],
        unit=unit,
        crossing=NONE,
        **dict(zip(names, _values(given, *names).T, strict=True)),
    )
    gullies["deepest_m"], gullies["ephemeral"] = (
        _values(given, "depth_m")[:, 0],
        [gully.settings.kind == "ephemeral" for gully in given],
    )
    return gullies


def _found_gullies(inputs: Inputs) -> Table[Gully]:
    """They have the default keys of an ephemeral gully."""
    if (paths := inputs.paths) is None:
        return table(Gully, 0)
    found, usual = paths.gullies, GullySection()
    return table(
        Gully,
        len(found.foot),
        cell=inputs.basin.watershed.cell_index.flat[found.foot],
        unit=inputs.landscape.pixel_unit.flat[found.foot],
        crossing=paths.crossings.next_met[found.foot] if paths.crossings else NONE,
        ephemeral=True,
        drainage_area_ha=found.drainage_area_ha,
        length_m=found.length_m,
        slope=found.slope,
        roughness_n=usual.roughness_n,
        deepest_m=usual.depth_m,
        delivery_ratio=np.nan,
        critical_shear_pa=np.nan,
    )


def _feedlots(inputs: Inputs, units: list[int]) -> Table[Feedlot]:
    given, names = (
        inputs.sources.feedlots,
        ("area_ha", "paved_share", "roof_area_ha", "scrape_every_days", "scraped_share"),
    )
    lots = table(
        Feedlot,
        len(given),
        cell=[lot.cell for lot in given],
        unit=units,
        **dict(zip(names, _values(given, *names).T, strict=True)),
    )
    lots["daily_kg_ha"] = _values(given, *(f"{name}_kg_ha_day" for name in pools.NUTRIENTS))
    lots["greatest_mg_l"] = _values(given, *(f"max_{name}_mg_l" for name in pools.NUTRIENTS))
    return lots


def _point_loads(inputs: Inputs, forms: int) -> Array:
    points = inputs.sources.points
    daily, water_m3 = np.zeros((len(points), loads.FORMS + forms)), _values(points, "flow_m3_s") * SECONDS_PER_DAY
    daily[:, [loads.WATER]] = water_m3
    daily[:, np.add(loads.FORMS, DISSOLVED_FORMS)] = (
        water_m3 * _values(points, *(f"{name}_mg_l" for name in pools.NUTRIENTS)) / 1000
    )
    return daily


def _site_cells(inputs: Inputs) -> Array:
    watershed = inputs.basin.watershed
    feeding = feeding_matrix(watershed.reaches["receiver_id"] - 1)
    above = (csgraph.breadth_first_order(feeding, reach, return_predecessors=False) for reach in inputs.sites)
    return np.array([np.isin(watershed.cells["reach_id"] - 1, reaches) for reaches in above])


def _partition_l_kg(inputs: Inputs, unit_ha: Array) -> Array:
    """In the channels all sorption is on clay, so a soil's coefficient is divided by the basin's clay content."""
    clay, organic_matter = (np.average(inputs.soils[name], weights=unit_ha) for name in ("clay", "organic_matter"))
    of_pesticides = inputs.pesticides["koc_l_kg"] * organic_matter * pools.CARBON_PER_ORGANIC_MATTER
    return np.array([np.inf, 0, np.inf, PHOSPHORUS_L_KG, np.inf, 0, *of_pesticides]) / max(clay, 0.01)
