"""The table of fields, and what each field's page says. The browser lays them out."""

import math
from typing import Any, NamedTuple

import pandas as pd

from geoerosion.land.soil_health import LONGEST_LIFE_YR
from geoerosion.reports import trust
from geoerosion.reports.farm.diagnosis import Adviser
from geoerosion.reports.farm.fields import STATES, Farm, Field, Figures, figure, is_cut_short, state_of, two_digits
from geoerosion.reports.farm.opening import bars, opener, remarks, standing
from gis_io.display.pages import Markup, element, shown

_ROWS_AT_FIRST = 200
_MOST_ATTRIBUTES, _LONGEST_ATTRIBUTE = 6, 60
# The rows of a field's page: label, unit, and the kind of figure. {} is "/yr" but for a storm.
_FIGURES = {
    "water_erosion_t_ha": ("Loss by water (sheet and rill)", "t/ha{}", "water"),
    "wind_erosion_t_ha": ("Loss by wind (below 0, a gain)", "t/ha{}", "wind"),
    "worst_fifth_t_ha": ("Loss of the worst fifth", "t/ha{}", "water"),
    "above_tolerance_ha": ("Land above tolerance", "ha", "water"),
    "gully_erosion_t": ("Loss from gullies, counted apart", "t{}", "gullies"),
    "tillage_erosion_t_ha": ("Soil moved by tillage", "t/ha{}", "tillage"),
    "sediment_delivered_t": ("Soil that reaches a stream", "t{}", "sediment"),
    "runoff_mm": ("Runoff", "mm{}", "runoff"),
    "soil_life": ("Life of the topsoil", "years", "indices"),
    "stir": ("Tillage intensity (STIR; no-till is 0–20)", "", "indices"),
    "sci": ("Soil conditioning (SCI; good above 0)", "", "indices"),
}


class Column(NamedTuple):
    label: str
    unit: str
    values: list[Any]  # in SI, for each field
    kind: str = ""  # of trust

    @property
    def is_text(self) -> bool:
        return isinstance(self.values[0], str)


def columns_of(farm: Farm) -> list[Column]:
    """Those that have anything to show."""
    fields, rate, mass = farm.fields, f"t/ha{farm.per}", f"t{farm.per}"

    def now(name: str) -> list[Any]:
        return [field.now[name] for field in fields]

    def planned(name: str) -> list[Any]:
        return [(field.planned or field.now)[name] for field in fields]

    land = [
        Column("Management", "", [one if isinstance(one, str) else "" for one in now("main_management")]),
        Column("Area", "ha", now("area_ha")),
        *[Column("Simulated", "ha", now("simulated_ha"))] * any(is_cut_short(field.now) for field in fields),
    ]
    columns = [Column("Field", "", [str(one) for one in now("field_id")])]
    if farm.plan:
        columns += [
            Column("Times tolerance, now", "", now("tolerance_ratio"), "water"),
            Column("Times tolerance, after", "", planned("tolerance_ratio"), "water"),
            Column("Plan", "", [field.practices for field in fields]),
            Column("Cost", farm.plan.cost_period.strip(), [field.cost for field in fields]),
            Column("Loss now", rate, now("soil_loss_t_ha"), "water"),
            Column("Loss after", rate, planned("soil_loss_t_ha"), "water"),
            Column("Tolerance", rate, now("tolerance_t_ha")),
            *land,
        ]
    else:
        agents = [Column(f"By {one}", rate, now(f"{one}_erosion_t_ha"), one) for one in ("water", "wind")]
        columns += [
            Column("Times tolerance", "", now("tolerance_ratio"), "water"),
            Column("Soil loss", rate, now("soil_loss_t_ha"), "water"),
            Column("Tolerance", rate, now("tolerance_t_ha")),
            *land,
            *agents * farm.has_wind,
            Column("Worst fifth", rate, now("worst_fifth_t_ha"), "water"),
            Column("Tillage", rate, now("tillage_erosion_t_ha"), "tillage"),
            Column("Gullies", mass, now("gully_erosion_t"), "gullies"),
            Column("To streams", mass, now("sediment_delivered_t"), "sediment"),
        ]
    return [one for one in columns if any(value != "" and value == value for value in one.values)]


def table_data(farm: Farm, columns: list[Column]) -> dict[str, Any]:
    """Each column's texts and the keys that sort it, and the column that sorts it at first."""
    data = [
        {
            "texts": one.values if one.is_text else [figure(farm.units.value(v, one.unit)) for v in one.values],
            "keys": None if one.is_text else [float(f"{v:.4g}") if math.isfinite(v) else None for v in one.values],
        }
        for one in columns
    ]
    return {"columns": data, "sorted": min(1, len(columns) - 1), "rows": _ROWS_AT_FIRST}


def table_markup(farm: Farm, columns: list[Column], data: dict[str, Any]) -> Markup:
    """With the first rows, for a reader whose program runs no scripts."""
    kinds = ["" if one.is_text else "number" for one in columns]
    head = (
        element(
            "th",
            element("button", one.label, type="button"),
            element("small", farm.units.name(one.unit)),
            trust.badge(one.kind) if one.kind else "",
            kind=kind,
            scope="col",
        )
        for one, kind in zip(columns, kinds, strict=True)
    )
    order = pd.Series(data["columns"][data["sorted"]]["keys"] or 0, range(len(farm.fields)), float)
    rows = (
        element(
            "tr",
            element("td", opener(row, data["columns"][0]["texts"][row])),
            *(
                element("td", one["texts"][row], kind=kind)
                for one, kind in zip(data["columns"][1:], kinds[1:], strict=True)
            ),
            kind=farm.fields[row].state,
        )
        for row in order.sort_values(ascending=False, kind="stable").index[:_ROWS_AT_FIRST]
    )
    table = element("table", element("thead", element("tr", *head)), element("tbody", *rows), id="fields")
    return element("div", table, kind="scroll tall")


def sheet_data(farm: Farm, adviser: Adviser) -> dict[str, Any]:
    names = [name for name in _FIGURES if any(not math.isnan(field.now[name]) for field in farm.fields)]
    units = {name: _FIGURES[name][1].format(farm.per) for name in names}

    def figures(row: Figures) -> list[str]:
        return [
            _life(row[name]) if name == "soil_life" else figure(farm.units.value(row[name], units[name]))
            for name in names
        ]

    def sheet(field: Field) -> dict[str, Any]:
        known = field.state != "unknown"
        return {
            "name": field.name,
            "state": field.state,
            "before": state_of(field.now),
            "about": farm.about(field),
            "given": _given(field),
            "standing": standing(field, farm),
            "practices": field.practices,
            "bars": bars(field, farm),
            "remarks": list(remarks(field, farm, adviser).items()) if known else [],
            "figures": [figures(row) for row in (field.now, field.planned) if row and known],
            "months": _months(field.now, adviser) if known else [],
        }

    rows = [
        {"label": label, "unit": farm.units.name(units[name]), **trust.trust_in(kind)._asdict(), "why": None}
        for name in names
        for label, _, kind in [_FIGURES[name]]
    ]
    return {"rows": rows, "states": STATES, "fields": list(map(sheet, farm.fields))}


def _life(years: float) -> str:
    return f"over {LONGEST_LIFE_YR:,.0f}" if years >= LONGEST_LIFE_YR else shown(two_digits(years))


def _given(field: Field) -> str:
    texts = (
        f"{name}: {value:.10g}" if isinstance(value, float) else f"{name}: {value}"
        for name, value in field.attributes.items()
        if not (pd.api.types.is_scalar(value) and pd.isna(value))
        and str(value) not in ("", str(field.now["field_id"]), field.now["main_management"])
    )
    kept = [text if len(text) <= _LONGEST_ATTRIBUTE else text[: _LONGEST_ATTRIBUTE - 1] + "…" for text in texts]
    return " · ".join(kept[:_MOST_ATTRIBUTES])


def _months(now: Figures, adviser: Adviser) -> list[tuple[str, list[int]]]:
    """By agent, each month's % of the field's loss, if the months are those of its main management."""
    if not now["soil_loss_t_ha"]:
        return []
    water = now["water_erosion_t_ha"] / now["soil_loss_t_ha"]
    return [
        (agent, (100 * part * shares).round().astype(int).tolist())
        for agent, shares in adviser.months.get(now["main_management"], {}).items()
        if (part := water if agent == "water" else 1 - water) >= 0.01
    ]
