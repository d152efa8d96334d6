"""Chooses a table's column for each variable, settles its unit, and says what is left unused."""

import re
from collections.abc import Mapping

import numpy as np

from gis_io.errors import InputError, Report, input_error, listed, suggestion
from gis_io.tables import Sheet
from gis_io.weather.cells import values_of
from gis_io.weather.headers import Meaning, height_in, is_variable, stated_unit
from gis_io.weather.records import LIMITS, MISSING, Layout
from gis_io.weather.units import VARIABLES, find_unit, unit_names

Columns = Mapping[str, tuple[str, str]]  # variable: (column, unit)
_ESSENTIAL = ("precip", "tmax", "tmin")
_HAVE_ONE_USUAL_UNIT = ("wind_dir", "rain_hour", "ei30", "precip_days")
_ONLY_BY_DAY = ("rain_hour", "ei30", "precip_days")


def choose_columns(sheet: Sheet, layout: Layout, subdaily: bool, report: Report) -> tuple[Columns, float | None]:
    """The columns, and the height of the wind if its header names one."""
    mapped = layout.mapped(sheet)
    meanings = {key: layout.meaning(key) for key in sheet.columns if key not in mapped.values()}
    rivals: dict[str, dict[str, Meaning]] = {}
    for key, meaning in meanings.items():
        if meaning and is_variable(meaning) and _serves(meaning.name, layout, subdaily):
            rivals.setdefault(meaning.name, {})[key] = meaning
    chosen = {name: (key, _as_mapped(name, key, layout)) for name, key in mapped.items() if name in VARIABLES}
    chosen = {name: pair for name, pair in chosen.items() if _serves(name, layout, subdaily)}
    for name in [name for name in VARIABLES if name in rivals and name not in chosen]:
        chosen[name] = _best(sheet, rivals[name], layout, report)
    columns = _with_units(sheet, chosen, layout, report)
    if not columns:
        problem = f"no column holds {'wind' if layout.wind_only and subdaily else 'weather'}"
        remedy = "Say which is which, with 'columns' in [[weather.tables]]."
        header = f"(the header has {listed(sheet.columns, 20)})"
        raise input_error(sheet.path, f"line {sheet.header_line}", f"{problem} {header}", remedy)
    idle = [key for key, meaning in meanings.items() if not (meaning and meaning.name) or is_variable(meaning)]
    said = {key for name, keys in rivals.items() if name not in mapped for key in keys}
    _report_unused(sheet, [key for key in idle if key not in said], layout, report)
    if "precip" in columns and chosen["precip"][1].second_choice:
        _alert_if_snow_is_apart(sheet, columns["precip"][0], report)
    key, wind = chosen.get("wind") or chosen.get("wind_u") or ("", Meaning("wind"))
    if wind.height_m not in (None, 10) and not layout.wind_height_m:
        report.warn(f"{sheet.path.name}: column {key} is taken as the wind at a height of {wind.height_m:g} m.")
    return columns, wind.height_m


def _serves(name: str, layout: Layout, subdaily: bool) -> bool:
    if not subdaily:
        return name != "temperature"
    return name.startswith("wind") if layout.wind_only else name not in _ONLY_BY_DAY


def _as_mapped(name: str, key: str, layout: Layout) -> Meaning:
    known = layout.meaning(key)
    unit = known.unit if known and known.name == name else stated_unit(name, key)
    return Meaning(name, unit, height_in(key) if name.startswith("wind") else None)


def _best(sheet: Sheet, rivals: Mapping[str, Meaning], layout: Layout, report: Report) -> tuple[str, Meaning]:
    """A column with a unit before one without, a full one before a patchy one, and precipitation before rain."""
    if len(rivals) == 1:
        return next(iter(rivals.items()))
    values = {key: _values_or_none(sheet, key, meaning, layout) for key, meaning in rivals.items()}
    # A dead gauge reads 0.
    alive = {key: np.sum(one > 0 if rivals[key].name == "precip" else np.isfinite(one)) for key, one in values.items()}

    def demerits(key: str) -> tuple[float, ...]:
        meaning, is_patchy = rivals[key], bool(alive[key] < 0.7 * max(alive.values()))
        return (not meaning.unit, is_patchy, meaning.second_choice, abs((meaning.height_m or 10) - 10))

    best, *others = sorted(rivals, key=demerits)
    name = rivals[best].name
    choice = f"{sheet.path.name}: column {best} is used for {name}, and not {listed(others)}"
    is_plain = all(demerits(key)[2:] > demerits(best)[2:] or not alive[key] for key in others)
    if name == "precip" and any(np.nansum(values[key]) > 1.02 * np.nansum(values[best]) for key in others):
        report.alert(f"{choice}, which has more. Choose with 'columns' in [[weather.tables]].")
    elif is_plain and layout.service:
        report.facts.append(f"Weather file {choice}")
    else:
        report.warn(f"{choice}. Choose with 'columns' in [[weather.tables]].")
    return best, rivals[best]


def _values_or_none(sheet: Sheet, key: str, meaning: Meaning, layout: Layout) -> np.ndarray:
    try:
        return values_of(sheet, meaning.name, key, meaning.unit or unit_names(meaning.name)[0], layout, Report())
    except InputError:  # so that the fault is reported if the column is chosen, it counts as full
        return np.full(len(sheet), 1e-9)


def _with_units(sheet: Sheet, chosen: Mapping[str, tuple[str, Meaning]], layout: Layout, report: Report) -> Columns:
    columns, faults = {}, Report()
    for name, (key, meaning) in chosen.items():
        with faults.collecting():
            if unit := _unit_of(sheet, key, meaning, layout):
                columns[name] = (key, unit)
            elif name in _ESSENTIAL or name in layout.columns or (not set(_ESSENTIAL) & set(chosen) and "wind" in name):
                raise input_error(sheet.path, f"column {key}", "it does not state its unit", units_remedy(name))
            else:
                report.warn(f"{sheet.path.name}: column {key} states no unit, and is not used. {units_remedy(name)}")
    faults.raise_faults()
    return columns


def units_remedy(name: str) -> str:
    key, units = VARIABLES[name].group or name, unit_names(name)
    ways = f'units = {{ {key} = "{units[0]}" }} in [[weather.tables]], or --unit {key}={units[0]}'
    return f"Give {ways}; it may be {listed(units)}."


def _unit_of(sheet: Sheet, key: str, meaning: Meaning, layout: Layout) -> str:
    """From the layout, the header or the service. Empty if none says, and the values leave a doubt."""
    name, given = meaning.name, layout.unit_of(meaning.name)
    stated = stated_unit(name, key) if meaning.unit else ""
    # Our own header for directions is often kept over those in tens of degrees.
    if stated and given and find_unit(name, stated) != find_unit(name, given) and name != "wind_dir":
        raise input_error(
            sheet.path, f"column {key}", f"its header contradicts the unit given, {given}", "Correct one of the two."
        )
    if given or meaning.unit:
        return given or meaning.unit
    is_percent = name == "humidity" and (sheet.numbers(key, missing=MISSING) > 10).any()
    return unit_names(name)[0] if name in _HAVE_ONE_USUAL_UNIT or is_percent else ""


def _report_unused(sheet: Sheet, unused: list[str], layout: Layout, report: Report) -> None:
    """In a service's download, or a file that is given for its wind, they are to be expected."""
    unknown = [key for key in unused if not layout.meaning(key)] if layout.wind_only else unused
    if unknown and not layout.service:
        hint = suggestion(unknown[0], LIMITS)
        report.warn(f"{sheet.path.name}: column {listed(unknown)} is not used. {hint}")
    elif unused:
        report.facts.append(f"Weather file {sheet.path.name}: column {listed(unused)} is not used")


def _alert_if_snow_is_apart(sheet: Sheet, rain: str, report: Report) -> None:
    snowfall = (key for key in sheet.columns if "snow" in key and not re.search("depth|grnd|ground|cover|flag", key))
    if snow := [key for key in snowfall if any(re.match(r"[\d.,]*[1-9]", cell) for cell in sheet.text(key))]:
        report.alert(f"{sheet.path.name}: column {rain} may leave out the snow of {snow[0]}. Give all precipitation.")
