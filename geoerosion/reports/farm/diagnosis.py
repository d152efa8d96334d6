"""Says why a field loses soil, and what would help, from its own factors. docs/report.md lists the rules."""

import calendar
import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array
from geoerosion.reports.farm.fields import Farm, Figures, percent, state_of, two_digits
from geoerosion.terrain.slope import steepness_factor

# Where each remark begins. These limits are our own, but for STIR's, which is that of NRCS for no-till (recalled).
_AGENT_SHARE = 0.25
_STEEP, _SLOPING, _LONG_L = 0.08, 0.03, 1.4
_BARE_C, _THIN_C = 0.15, 0.05
_ERODIBLE_K, _HARD_RAIN_R = 0.037, 3000
_SETTLING_RATIO, _LEAST_GULLY_T = 1.5, 0.05
_NO_TILL_STIR, _LEAST_SHELTER = 20, 0.2
_CONTOUR_SLOPES, _IDLE_P = (0.02, 0.1), 0.9
_CONCENTRATED_SHARE, _SEASON_SHARE, _SEASON_MONTHS = 0.4, 0.45, 3


class Diagnosis(NamedTuple):
    why: list[str]
    remedies: list[str]


class Season(NamedTuple):
    share: float
    months: str


class Adviser:
    """Holds what all the fields' diagnoses draw on."""

    def __init__(self, farm: Farm) -> None:
        self._farm, self._units = farm, farm.units
        self._rates = _rates(farm.numbers.land_units) if farm.per else {}
        sites = farm.numbers.layers.get("waterway_sites", pd.DataFrame())
        self._waterway_m = sites.groupby("field_id")["length_m"].sum().to_dict() if "field_id" in sites else {}

    @functools.cached_property
    def months(self) -> dict[str, dict[str, Array]]:
        """By management and agent, each month's share of the year's loss."""
        shares: dict[str, dict[str, Array]] = {}
        for name, rows in (
            self._farm.numbers.months[12:].groupby("management") if self._farm.numbers.has("months") else ()
        ):
            lost = {agent: rows[f"{agent}_erosion_t_ha_yr"].to_numpy(float).clip(0) for agent in ("water", "wind")}
            shares[name] = {agent: loss / loss.sum() for agent, loss in lost.items() if loss.sum() > 0}
        return shares

    def diagnosis(self, now: Figures) -> Diagnosis:
        if (state := state_of(now)) == "unknown":
            return Diagnosis([], [])
        agents = agents_of(now)
        if state == "within" or not agents or (state == "storm" and now["c_factor"] < _THIN_C):
            facts = [*self._protection(now), *(text for agent in agents for text in self._timing(now, agent))]
            return Diagnosis([*facts, *self._other_losses(now)], list(self._other_remedies(now)))
        why, remedies = list(self._causes(now, agents)), list(self._remedies(now, agents))
        return Diagnosis([*why, *self._other_losses(now)], [*remedies, *self._other_remedies(now)])

    def _season(self, now: Figures, agent: str) -> Season | None:
        """The three months in which land under its management loses most, if they stand out."""
        if (shares := self.months.get(now["main_management"], {}).get(agent)) is None:
            return None
        return _season_of(tuple(shares))

    def _timing(self, now: Figures, agent: str) -> Iterator[str]:
        if season := self._season(now, agent):
            yield f"Under this management, {percent(season.share)} of the loss by {agent} comes {season.months}."

    def _causes(self, now: Figures, agents: dict[str, float]) -> Iterator[str]:
        for agent, share in agents.items():
            part = "all" if share > 0.995 else percent(share)
            told = f"{agent.capitalize()} takes {part} of it. " * self._farm.has_wind
            if agent == "wind":
                causes = list(self._wind_causes(now)) or ["The soil lies loose and open when strong winds blow."]
            else:
                causes = list(self._water_causes(now)) or ["No one cause stands out: slope, cover and soil add up."]
            yield from (told + causes[0], *causes[1:])
            yield from self._timing(now, agent)
        if (share := _worst_share(now)) >= _CONCENTRATED_SHARE:
            yield f"A fifth of the field gives {percent(share)} of the loss."

    def _water_causes(self, now: Figures) -> Iterator[str]:
        slope, long = f"{percent(now['slope'])} on average", _is_long(now)
        if now["slope"] >= _STEEP:
            yield f"Its slopes are steep ({slope}){' and long, so runoff gathers force' * long}."
        elif now["slope"] >= _SLOPING or long:
            yield f"Runoff gathers on its long slopes ({slope})." if long else f"The land slopes by {slope}."
        if now["c_factor"] >= _THIN_C:
            cover = "has little cover" if now["c_factor"] >= _BARE_C else "is only partly covered"
            yield f"The soil {cover} when it rains: it loses {percent(now['c_factor'])} of what bare ground would."
        heavy = bool(self._farm.per) and self._farm.numbers.summary.get("erosivity", 0) >= _HARD_RAIN_R
        if now["k_factor"] >= _ERODIBLE_K:
            yield f"This kind of soil washes away easily{', and the rain here is heavy' * heavy}."
        elif heavy:
            yield "The rain here is heavy."

    def _wind_causes(self, now: Figures) -> Iterator[str]:
        if now["wind_hours"] >= 1:
            speed = f"{self._units.value(now['wind_threshold'], 'm/s'):.0f} {self._units.name('m/s')}"
            hours = f"{two_digits(now['wind_hours']):,.0f} hour{'s' * (now['wind_hours'] >= 1.5)} a year"
            yield f"The soil is loose enough to blow for about {hours}; at its barest, a wind of {speed} lifts it."
        if now["wind_protection_shelter"] < _LEAST_SHELTER:
            yield "Little shelters it from the wind."

    def _protection(self, now: Figures) -> Iterator[str]:
        if now["c_factor"] < _THIN_C:
            yield "Plants and residue cover the soil well when it rains."
        if now["slope"] < _SLOPING:
            yield f"The land is nearly level ({percent(now['slope'])} on average)."
        if now["p_factor"] < _IDLE_P:
            yield f"Contours, strips or terraces save {percent(1 - now['p_factor'])} of the loss by water."

    def _other_losses(self, now: Figures) -> Iterator[str]:
        if _mean_of_spots(now) > max(_SETTLING_RATIO * now["soil_loss_t_ha"], now["tolerance_t_ha"] / 4):
            yield "Wind also lays soil down in parts of it, which offsets much of what it takes from others."
        if now["gully_erosion_t"] >= _LEAST_GULLY_T:
            lost = self._units.text(now["gully_erosion_t"], "t") + self._farm.per
            yield f"Gullies may cut a further {lost}. Their place is unvalidated."
        if is_dragged(now):
            yield f"Tillage also drags {self._farm.loss(now['tillage_erosion_t_ha'])} downhill within the field."

    def _remedies(self, now: Figures, agents: dict[str, float]) -> Iterator[str]:
        tilled, above = now["stir"] > _NO_TILL_STIR, state_of(now) == "above"
        if above and (other := self._better_management(now)):
            # Scaling holds for water. By wind, full runs of the sample came out up to 6 times above or below it.
            gain = (
                "which loses far less" if "wind" in agents else f"and it would lose roughly {self._farm.loss(other[1])}"
            )
            yield f"Farm it like the {other[0]} on this soil, {gain}."
        rest_t_ha = _mean_of_spots(now) - now["worst_fifth_t_ha"] / 5
        if state_of(now) == "partly":
            yield "Treat the worst fifth, which the map shows, rather than the whole field."
        elif above and rest_t_ha <= now["tolerance_t_ha"] and "water" in agents and now["c_factor"] >= _THIN_C:
            yield f"Put the worst fifth down to grass: that alone would leave roughly {self._farm.loss(rest_t_ha)}."
        for agent in agents:
            when = season.months if (season := self._season(now, agent)) else "all year"
            if agent == "wind":
                yield f"{'Till less, and keep' if tilled else 'Keep'} stubble or a cover crop standing {when}."
                yield "Break the wind with a windbreak, or with strips of crops across it."
            else:
                yield from self._water_remedies(now, tilled, when)

    def _water_remedies(self, now: Figures, tilled: bool, when: str) -> Iterator[str]:
        if tilled:
            yield f"Till less or not at all, so that residue or a cover crop shields the soil {when}."
        elif now["c_factor"] >= _THIN_C:
            yield f"Keep more plants or residue on the ground {when}."
        cropped = now["stir"] > 0 or now["c_factor"] >= _THIN_C
        if cropped and now["p_factor"] >= _IDLE_P and _CONTOUR_SLOPES[0] <= now["slope"] <= _CONTOUR_SLOPES[1]:
            yield "Work and sow along the contour."
        if _is_long(now) or now["slope"] >= _STEEP:
            yield "Shorten the slopes with terraces" + " or with strips of grass across them" * cropped + "."

    def _other_remedies(self, now: Figures) -> Iterator[str]:
        if (length_m := self._waterway_m.get(now["field_id"])) and now["gully_erosion_t"] >= _LEAST_GULLY_T:
            length = f"{two_digits(self._units.value(length_m, 'm')):,.0f} {self._units.name('m')}"
            yield f"If you find gullies, sow about {length} of grassed waterway where the runoff gathers."
        if is_dragged(now):
            yield "Fewer, shallower and slower passes would drag less soil off the rises."

    def _better_management(self, now: Figures) -> tuple[str, float] | None:
        """Of the harvested managements on this soil, the least change that would bring the field to its tolerance."""
        rates = self._rates.get(now["main_soil"], {})
        if (own := rates.get(now["main_management"])) is None:
            return None
        water_t_ha = now["water_erosion_t_ha"]
        lost = (water_t_ha, now["soil_loss_t_ha"] - water_t_ha)
        estimates = [
            (sum(t_ha * new / old for t_ha, new, old in zip(lost, rate[:2], own[:2], strict=True) if old > 0), name)
            for name, rate in rates.items()
            if rate.harvested and name != now["main_management"]
        ]
        enough = [one for one in estimates if one[0] <= now["tolerance_t_ha"]]
        return max(enough)[::-1] if enough else None


class _Rates(NamedTuple):
    water_t_ha_per_ls: float
    wind_t_ha: float
    harvested: bool


def _rates(land_units: pd.DataFrame) -> dict[str, dict[str, _Rates]]:
    """By soil and management."""
    rows = land_units[land_units["area_ha"] > 0]
    names = ["water_erosion_t_ha_yr", "ls_factor", "wind_gross_erosion_t_ha_yr", "harvest_t_ha_yr"]
    weighted = rows.reindex(columns=names).fillna(0).mul(rows["area_ha"], axis=0).assign(area_ha=rows["area_ha"])
    rates: dict[str, dict[str, _Rates]] = {}
    sums = weighted.groupby([rows["soil"], rows["management"]]).sum()
    for (soil, name), water_t, ls_ha, wind_t, harvest_t, area_ha in sums.itertuples():
        rates.setdefault(soil, {})[name] = _Rates(water_t / (ls_ha or math.inf), wind_t / area_ha, harvest_t > 0)
    return rates


def agents_of(now: Figures) -> dict[str, float]:
    """The shares of those that matter, the greater first. Wind may strip a part of a field that gains as a whole."""
    loss_t_ha = _mean_of_spots(now) if state_of(now) == "partly" else now["soil_loss_t_ha"]
    if not loss_t_ha:
        return {}
    water = now["water_erosion_t_ha"] / loss_t_ha
    shares = sorted({"water": water, "wind": 1 - water}.items(), key=lambda item: -item[1])
    return {
        agent: share for agent, share in shares if share >= _AGENT_SHARE or share * loss_t_ha > now["tolerance_t_ha"]
    }


@functools.lru_cache(maxsize=256)
def _season_of(shares: tuple[float, ...]) -> Season | None:
    if max(shares) > 0.75:
        return Season(max(shares), f"in {calendar.month_name[shares.index(max(shares)) + 1]}")
    sums = np.convolve([*shares, *shares[: _SEASON_MONTHS - 1]], np.ones(_SEASON_MONTHS), "valid")
    first, last = (calendar.month_name[(int(sums.argmax()) + later) % 12 + 1] for later in (0, _SEASON_MONTHS - 1))
    return Season(sums.max(), f"from {first} to {last}") if sums.max() >= _SEASON_SHARE else None


def _is_long(now: Figures) -> bool:
    return bool(now["slope"] >= _CONTOUR_SLOPES[0] and now["ls_factor"] >= _LONG_L * steepness_factor(now["slope"]))


def is_dragged(now: Figures) -> bool:
    return bool(now["tillage_erosion_t_ha"] > now["tolerance_t_ha"])


def _mean_of_spots(now: Figures) -> float:
    """The loss before soil that blows is offset by what settles elsewhere in the field."""
    return float(np.fmax(now["soil_loss_t_ha"], now["water_erosion_t_ha"] + now["wind_erosion"]))


def _worst_share(now: Figures) -> float:
    return float(min(now["worst_fifth_t_ha"] / 5 / _mean_of_spots(now), 1))
