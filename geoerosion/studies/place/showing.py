"""What every plan shows: its table, its map, and the runs before and after it."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.records import Array
from geoerosion.result import Result
from geoerosion.results.assembly import numbers_of
from geoerosion.results.registry import MapOutput
from geoerosion.studies.compare.run import BASELINE, comparison_table, difference_maps, excerpt_of
from geoerosion.studies.fields import field_tables
from geoerosion.studies.place.candidates import Candidates
from geoerosion.studies.study import Study, Telling

_MOST_ROWS_SHOWN = 20
_COLOURS = (
    "#218542",
    "#ee8a26",
    "#8856a7",
    "#3d8cc3",
    "#c5231e",
    "#b08850",
    "#e377c2",
    "#17becf",
    "#bcbd22",
    "#555555",
)


def plan_study(
    runs: tuple[Simulation, Simulation],
    candidates: Candidates,
    summary: dict[str, Any],
    tables: dict[str, pd.DataFrame],
    telling: Telling,
) -> Study:
    """`runs` are those before and after. `tables` start with the plan, and `telling` has its findings and charts."""
    results = {name: Result(numbers_of(run)) for name, run in zip((BASELINE, "plan"), runs, strict=True)}
    layer, comparison, order = tables["plan"], comparison_table(results), list(candidates.practices)
    used = sorted(
        set(layer["practice"]), key=lambda name: (name not in order, name in order and order.index(name), name)
    )
    colours = {name: _COLOURS[number % len(_COLOURS)] for number, name in enumerate(used)}
    maps = _plan_map(runs[0], candidates, layer, colours) | difference_maps(results)
    unused = [name for name in ("windbreak_m", "strip_m") if not layer[name].any()]
    excerpt = pd.DataFrame(layer.drop(columns=["geometry", "field", *unused])).head(_MOST_ROWS_SHOWN)
    telling = telling._replace(
        findings=telling.findings + [f"The table shows the {len(excerpt)} best buys."] * (len(layer) > len(excerpt)),
        excerpts=[*[excerpt] * bool(len(excerpt)), *telling.excerpts, excerpt_of(comparison)],
        maps=maps,
        featured_maps=[name for name in ("plan", f"plan_{results[BASELINE]._numbers.loss_map}") if name in maps],
        layer_colours=colours,
    )
    tables |= {"comparison": comparison} | field_tables(results)
    return Study(summary, tables, results, runs[1].inputs.project, telling)


def _plan_map(
    baseline: Simulation, candidates: Candidates, layer: gpd.GeoDataFrame, colours: dict[str, str]
) -> dict[str, tuple[Array, MapOutput]]:
    """A practice alone has its position in the file as its code, and combinations follow."""
    basin, ids = baseline.inputs.basin, candidates.fields.parcels.frame["field_id"]
    names = list(dict.fromkeys([*candidates.practices, *colours]))
    code = pd.Series([names.index(name) + 1.0 for name in layer["practice"]], layer["field_id"], float).reindex(ids)
    codes = np.where(basin.inside, np.append(code.fillna(0), 0)[candidates.fields.field_at], np.nan)
    output = MapOutput(
        "1",
        "The plan",
        [0.5 + option for option in range(len(names) + 1)],
        ["#f2f0e6", *(colours.get(name, "#ffffff") for name in names), "#ffffff"],
        ["as now", *(name * (name in colours) for name in names), ""],
    )
    return {"plan": (painted[0], output)} if (painted := basin.painted(codes)) else {}
