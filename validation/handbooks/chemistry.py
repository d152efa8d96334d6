"""Nitrogen, carbon and atrazine on a hectare in a humid and a dry climate, against what field studies find."""

from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import geoerosion
from validation.handbooks.cover import OWN_MANAGEMENTS, project_of
from validation.scores import Figure, Range, Scores, at_least, at_most

TEXTURES = ("sand", "loam", "clay")
PRAIRIE_LOAM = "prairie loam"
_PRAIRIE_LOAM_TABLE = f"id,depth_mm,texture,organic_matter_pct\n{PRAIRIE_LOAM},200,loam,4\n{PRAIRIE_LOAM},1500,loam,1\n"
PLOUGHED, NO_TILL, DRAINED, UNFERTILISED = "corn-soybean", "corn-soybean-no-till", "drained", "unfertilised corn"
_ATRAZINE = {"on": "May 2", "do": "spray", "pesticide": "atrazine", "rate_kg_ha": 1}
_MANAGEMENTS = {
    DRAINED: {"based_on": PLOUGHED, "tile_drained": True},
    UNFERTILISED: {"operations": [*OWN_MANAGEMENTS["ploughed corn"]["operations"], _ATRAZINE]},
}
_TOPSOIL_CARBON_SHARE = 0.015 / 1.724  # of a soil that is given by its texture alone
_STEADY_CARBON_KG_HA_YR = (-300, 300)


class Field(NamedTuple):
    """Budgets are in kg/ha/yr."""

    nitrogen: dict[str, float]  # with what baseflow carries, and what reaches the outlet
    carbon: dict[str, float]
    atrazine_lost: float  # share of that applied
    erosion_t_ha_yr: float
    tile_flow_mm_yr: float
    budget_error: float

    @property
    def sediment_carbon_share(self) -> float:
        return self.carbon["on_sediment"] / (1000 * self.erosion_t_ha_yr)


def simulate(folder: Path, climate: str, texture: str, management: str, **sections: Any) -> Field:
    """One hectare, so that the basin's budgets are those of a hectare."""
    project = project_of(folder, climate, [management], **sections)
    project.soil.texture, project.managements = texture, _MANAGEMENTS  # type: ignore[assignment]
    if texture == PRAIRIE_LOAM:
        (table := folder / "prairie.csv").write_text(_PRAIRIE_LOAM_TABLE)
        project.soil.table = table
    result = geoerosion.run(project, progress=False)
    budgets = result.summary["chemical_budgets_kg_yr"]
    nitrogen, atrazine = budgets["nitrogen"], budgets.get("atrazine")
    return Field(
        nitrogen["groundwater"] | nitrogen["water"] | nitrogen["fields"],
        budgets["carbon"]["fields"],
        result.land_units["atrazine_loss_kg_ha_yr"][0] / atrazine["fields"]["applied"] if atrazine else 0.0,
        result.summary["water_erosion_t_ha_yr"],
        result.outlet["drainage_m3_s"].mean() * 86400 * 365.25 / 10,
        max(result.summary["budget_error"].values()),
    )


def _amount(name: str, kg_ha: float, target: Range | None) -> Figure:
    return Figure(name, kg_ha, target, style=".0f")


def _ames_figures(texture: str, fields: dict[str, Field]) -> list[Figure]:
    """The ranges are recalled, but for soybean's (Ciampitti and Salvagiotti 2018) and the tiles' (Walnut Creek)."""
    ploughed, drained, where = fields[PLOUGHED].nitrogen, fields[DRAINED].nitrogen, f"{texture}, Ames"
    unfertilised, richest = fields[UNFERTILISED], max(field.sediment_carbon_share for field in fields.values())
    tile_share = drained["in_drainage"] / drained["applied"]
    return [
        _amount(f"N denitrified under corn-soybean, kg/ha/yr, {where}", ploughed["to_air"], (5, 40)),
        _amount(f"N in unfertilised corn grain, kg/ha, {where}", unfertilised.nitrogen["harvested"], (40, 100)),
        _amount(f"N fixed by a soybean crop, kg/ha, {where}", 2 * ploughed["fixed"], (50, 200)),
        Figure(f"N in tile flow / N applied, {where}", tile_share, (0.4, 1.15), style=".0%"),
        *(
            _amount(f"Gain of soil carbon, kg/ha/yr, {name}, {where}", field.carbon["stored"], _STEADY_CARBON_KG_HA_YR)
            for name, field in (("ploughed", fields[PLOUGHED]), ("pasture", fields["pasture"]))
        ),
        Figure(f"Most carbon in eroded soil / the topsoil's, {where}", richest / _TOPSOIL_CARBON_SHARE, (1, 3.5)),
        Figure(f"Atrazine lost / applied, {where}", unfertilised.atrazine_lost, at_most(0.06), style=".1%"),
    ]


def _prairie_figures(folder: Path) -> list[Figure]:
    """The ranges come from Iowa's soils, which have nearly three times the humus that a texture alone is given."""
    grain, tiles = (simulate(folder, "Ames", PRAIRIE_LOAM, name).nitrogen for name in (UNFERTILISED, DRAINED))
    where = "loam with 4 % organic matter, Ames"
    first = simulate(folder, "Ames", "loam", UNFERTILISED, period={"end": "1995-12-31"}).nitrogen
    return [
        _amount("N in unfertilised corn grain, kg/ha, first five years, loam, Ames", first["harvested"], (40, 100)),
        _amount(f"N in unfertilised corn grain, kg/ha, {where}", grain["harvested"], (40, 100)),
        Figure(
            f"N in tile flow / N applied, {where}", tiles["in_drainage"] / tiles["applied"], (0.4, 1.15), style=".0%"
        ),
    ]


def _kansas_figures(fields: dict[str, Field]) -> list[Figure]:
    """Dry land leaches and denitrifies little, and keeps its carbon. The ranges are set by judgement."""
    figures = []
    for name, field in fields.items():
        figures += [
            _amount(f"N denitrified, kg/ha/yr, {name}, Kansas", field.nitrogen["to_air"], at_most(10)),
            _amount(f"N leached, kg/ha/yr, {name}, Kansas", field.nitrogen["leached"], at_most(15)),
            _amount(f"Gain of soil carbon, kg/ha/yr, {name}, Kansas", field.carbon["stored"], _STEADY_CARBON_KG_HA_YR),
        ]
    return figures


def _row(place: str, management: str, field: Field) -> dict[str, Any]:
    nitrogen = field.nitrogen
    terms = {
        "Applied": nitrogen["applied"],
        "Fixed": nitrogen["fixed"],
        "From the air": nitrogen["from_air"],
        "Harvested": nitrogen["harvested"],
        "To the air": nitrogen["to_air"] + nitrogen["as_ammonia"],
        "Runoff and sediment": nitrogen["in_runoff"] + nitrogen["on_sediment"],
        "Tiles and leaching": nitrogen["in_drainage"] + nitrogen["leached"],
        "Stored": nitrogen["stored"],
    }
    return {"Nitrogen, kg/ha/yr": f"{management}, {place}"} | {name: round(kg_ha) for name, kg_ha in terms.items()}


def score(folder: Path) -> Scores:
    farming = (PLOUGHED, NO_TILL, DRAINED, UNFERTILISED, "pasture")
    ames = {texture: {name: simulate(folder, "Ames", texture, name) for name in farming} for texture in TEXTURES}
    kansas = {name: simulate(folder, "Kansas", "sandy loam", name) for name in ("wheat-fallow", "rangeland")}
    sand, loam, clay = (ames[texture][PLOUGHED].nitrogen["to_air"] for texture in TEXTURES)
    tiles = ames["loam"][DRAINED]
    worst = max(field.budget_error for fields in (*ames.values(), kansas) for field in fields.values())
    figures = [
        *(figure for texture, fields in ames.items() for figure in _ames_figures(texture, fields)),
        Figure("N denitrified in loam / that in sand, Ames", loam / sand, at_least(1), style=".1f"),
        Figure("N denitrified in clay / that in loam, Ames", clay / loam, at_least(1), style=".1f"),
        _amount("Tile flow, mm/yr, drained loam, Ames", tiles.tile_flow_mm_yr, at_least(50)),
        _amount("Nitrate N in that flow, mg/L", 100 * tiles.nitrogen["in_drainage"] / tiles.tile_flow_mm_yr, (10, 25)),
        *_prairie_figures(folder),
        *_kansas_figures(kansas),
        Figure("Every budget closes to a billionth (1 is yes)", float(worst < 1e-9), at_least(1), style=".0f"),
    ]
    shown = {"loam, Ames": ames["loam"], "sandy loam, Kansas": kansas}
    rows = [_row(place, name, field) for place, fields in shown.items() for name, field in fields.items()]
    return Scores(figures, {"nitrogen": pd.DataFrame(rows)})
