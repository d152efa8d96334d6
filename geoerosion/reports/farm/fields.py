"""The fields of a run, or of a plan, as a report speaks of them."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoerosion.numerics.records import Array
from geoerosion.reports.units import Units, units_of
from geoerosion.results.farm.registry import FIELDS
from geoerosion.results.numbers import RunNumbers
from geoerosion.results.registry import MapOutput
from gis_io.display.pages import shown
from gis_io.display.web_maps import thinned
from gis_io.vectors import rasterize

Figures = dict[str, Any]  # by the columns of fields.csv, less their "_yr", and _EXPOSURE; NaN for what a result lacks
_EXPOSURE = {"wind_hours": "mean", "wind_threshold": "min", "wind_protection_shelter": "mean", "wind_erosion": "mean"}
_LEAST_SIMULATED_SHARE, _LEAST_OVERLAP = 0.95, 0.01
STATES = {
    "above": "Above tolerance",
    "partly": "Within tolerance on average",
    "within": "Within tolerance",
    "unknown": "Not simulated",
    "storm": "",
}


class Plan(NamedTuple):
    numbers: RunNumbers  # of the full run with it
    treated: gpd.GeoDataFrame  # field_id, practice and cost
    unreachable: Collection[Any] = ()
    practice_map: tuple[Array, MapOutput] | None = None
    cost_period: str = ""  # such as " a year"


class Field(NamedTuple):
    name: str
    now: Figures
    attributes: dict[str, Any]  # the user's
    planned: Figures | None = None
    practices: str = ""
    cost: float = math.nan
    unreachable: bool = False

    @property
    def state(self) -> str:
        """As things stand, or with the plan if there is one."""
        return state_of(self.planned or self.now)


class Farm(NamedTuple):
    """There may be no fields."""

    numbers: RunNumbers
    fields: list[Field]
    plan: Plan | None
    units: Units
    per: str  # the ending of a rate's unit

    @property
    def has_wind(self) -> bool:
        return self.numbers.summary["wind_erosion_t_ha" + self.per.replace("/", "_")] is not None

    def loss(self, t_ha: float) -> str:
        """Roughly."""
        return f"{shown(two_digits(self.units.value(t_ha, 't/ha')))} {self.units.name('t/ha')}{self.per}"

    def amount(self, t_ha: float) -> str:
        """Without its unit."""
        return figure(self.units.value(t_ha, "t/ha"))

    def about(self, field: Field) -> str:
        """Its size, management and soil."""
        now, area = field.now, self.units.text(field.now["area_ha"], "ha")
        if state_of(now) == "unknown":
            return f"{area}, outside the simulated land"
        if is_cut_short(now):
            area = f"{self.units.text(now['simulated_ha'], 'ha')} simulated of {area}"
        return f"{now['main_management']} on {now['main_soil']}; {area}"


def farm_of(numbers: RunNumbers, plan: Plan | None = None) -> Farm:
    fields = _fields_of(numbers)
    if plan and fields:
        planned = {str(one.now["field_id"]): one.now for one in _fields_of(plan.numbers)}
        unreachable, chosen = set(map(str, plan.unreachable)), _chosen(numbers.fields, plan.treated)
        fields = [
            one._replace(
                planned=planned.get(key, one.now),
                practices=chosen[key][0] if key in chosen else "",
                cost=chosen[key][1] if key in chosen else math.nan,
                unreachable=key in unreachable,
            )
            for one in fields
            for key in [str(one.now["field_id"])]
        ]
    return Farm(numbers, fields, plan, units_of(numbers.summary), "" if "storm" in numbers.summary else "/yr")


def _chosen(fields: gpd.GeoDataFrame, treated: gpd.GeoDataFrame) -> dict[str, tuple[str, float]]:
    """By field, its practices and their cost. A plan that was made for other polygons is shared out by area."""
    if "field_id" in treated and len(treated):
        same = fields.geometry.set_axis(fields["field_id"].astype(str)).reindex(treated["field_id"].astype(str))
        if same.geom_equals(treated.geometry, align=False).all():
            return {str(one.field_id): (one.practice, float(one.cost)) for one in treated.itertuples()}
    field, row = treated.sindex.query(fields.geometry, predicate="intersects")
    shapes, own = treated.geometry.to_numpy()[row], fields.geometry.to_numpy()[field]
    shared_m2 = shapely.area(shapely.intersection(shapes, own))
    parts = pd.DataFrame(
        {
            "field_id": fields["field_id"].astype(str).to_numpy()[field],
            "practice": treated["practice"].to_numpy()[row],
            "cost": treated["cost"].to_numpy()[row] * shared_m2 / shapely.area(shapes),
        }
    )[shared_m2 > _LEAST_OVERLAP * np.minimum(shapely.area(shapes), shapely.area(own))]
    return {key: (", ".join(rows["practice"].unique()), rows["cost"].sum()) for key, rows in parts.groupby("field_id")}


def _fields_of(numbers: RunNumbers) -> list[Field]:
    if "fields" not in numbers.layers:
        return []
    rows = pd.DataFrame(numbers.fields.drop(columns="geometry"))
    ours = [name.removesuffix("_yr") for name in FIELDS]
    columns = ours if "storm" in numbers.summary else list(FIELDS)
    figures = rows.reindex(columns=columns).set_axis(ours, axis=1).assign(**_exposure(numbers)).to_dict("records")
    given = rows.drop(columns=columns, errors="ignore").to_dict("index")
    return [Field(field_name(now["field_id"]), now, own) for now, own in zip(figures, given.values(), strict=True)]


def _exposure(numbers: RunNumbers) -> dict[str, Any]:
    """Each field's value of the maps that explain a loss by wind."""
    means: dict[str, Any] = dict.fromkeys(_EXPOSURE, math.nan)
    if (canvas := numbers.canvas) and all(map(numbers.has, _EXPOSURE)):
        (grid, step), fields = thinned(canvas.grid), np.arange(len(numbers.fields))
        field = rasterize(numbers.fields.geometry, fields, grid).ravel()
        pixels = pd.DataFrame({name: canvas.maps[name][::step, ::step].ravel() for name in _EXPOSURE})
        pixels["wind_erosion"] = pixels["wind_erosion"].clip(lower=0)  # as in the worst fifth, no gain offsets a loss
        rows = pixels.groupby(field).agg(_EXPOSURE).reindex(fields)
        means = {name: rows[name].to_numpy(float) for name in _EXPOSURE}
    return means


def field_name(field_id: object) -> str:
    return f"Field {field_id}" if str(field_id)[:1].isdigit() or len(str(field_id)) < 3 else str(field_id)


def state_of(figures: Figures) -> str:
    """A key of STATES."""
    if math.isnan(figures["soil_loss_t_ha"]):
        return "unknown"
    if math.isnan(figures["tolerance_ratio"]):
        return "storm"
    if figures["tolerance_ratio"] > 1:
        return "above"
    return "partly" if figures["worst_fifth_t_ha"] > figures["tolerance_t_ha"] else "within"


def is_cut_short(figures: Figures) -> bool:
    """Whether enough of it lies outside the simulated land to say so."""
    return bool(figures["simulated_ha"] < _LEAST_SIMULATED_SHARE * figures["area_ha"])


def figure(value: float) -> str:
    """Nobody farms by thousandths."""
    return shown(round(float(value), 2))


def two_digits(value: float) -> float:
    """For an estimate, which deserves no more."""
    return float(f"{value:.2g}")


def percent(share: float) -> str:
    number = shown(two_digits(100 * share)) if share < 0.01 else f"{100 * share:.0f}"
    return f"{number}%"


def times(ratio: float) -> str:
    """Never "1.0 times" of a field that is above its tolerance."""
    return f"{percent(ratio - 1)} more than" if 1 < ratio < 1.5 else f"{ratio:,.{int(ratio < 10)}f} times"
