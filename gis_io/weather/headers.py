"""What a table's headers mean: a part of the date, a station, or a variable with its unit and height."""

import functools
import re
import unicodedata
from typing import NamedTuple

from gis_io.weather.units import VARIABLES, find_unit

_ZONE = "(_(lst|local|utc|gmt|[ecmp]st))?"
_DATE_FORM = "(_?(yyyy_?mm_?dd|dd_?mm_?yyyy|mm_?dd_?yyyy)(_?hh_?mm(_?ss)?)?)"
# The parts of a date, and the headers that mean each
DATE_PARTS = {
    "date": rf"((local|obs|observation|utc)_)?(date|date_?time|time_?stamp|valid(_time)?|datum|fecha|data)"
    rf"{_DATE_FORM}?{_ZONE}|{_DATE_FORM}",
    "time": rf"(time|zeit|uhrzeit|tijd|heure|hora)(_hh_?mm)?{_ZONE}",
    "year": "year|yr|yyyy|jahr|jaar|annee|ano",
    "month": "month|mo|mon|monat|maand|mois|mes",
    "day": "day|dy|tag|dag|jour|dia",
    "day_of_year": "day_of_year|doy|yday|julian_day|jday",
    "hour": rf"(hour|hr){_ZONE}",
    "minute": "minute",
}
PLACE_PARTS = {
    "station": "station(_?id)?",
    "latitude": "lat(itude)?(_y|_deg)?",
    "longitude": "lon(g|gitude)?(_x|_deg)?",
}

# Words that do not change what a column holds
_FILLER = re.compile(
    "daily|hourly|day|total|totals|sum|amount|depth|observed|measured|air|at|of|the|in|value|24|24h|24hr|hour|hr|tot|de|du|do|la|"
    "totale?|diari[ao]|horari[ao]|quotidienne|tages|summe"
)
_MEAN = "mean|avg|ave|average|dominant|prevailing|medi[ao]|moyenne|mittel"
_AIR = "(t|ta|tair|tmp|(air|luft)?temp(erature?|eratura|eratuur)?|dry_?bulb(_temp(erature)?)?)"
_MAX, _MIN = "(max(imum|ima|imale)?|hi|high(est)?|hochst)", "(min(imum|ima|imale)?|lo|low(est)?|tiefst)"
_GAUGE = r"((gauge|gage)(_\w\w?)?)"
# Patterns of the other words. A later pattern of one variable is its second choice.
_NAMES = {
    "precip": (
        rf"(p|pr|tp|rr|prcp|ppt|pcp|pcpn|prec|precip|precipita(tions?|cion|cao|zione)|niederschlag(shohe)?|neerslag)"
        rf"(_{_GAUGE})?",
        rf"(rain_?(fall)?|regen|pluie|lluvia|chuva|pioggia)(_?{_GAUGE})?",
    ),
    "tmax": (rf"{_AIR}_?{_MAX}|{_MAX}_?{_AIR}|tx|tmx|tasmax", _MAX),
    "tmin": (rf"{_AIR}_?{_MIN}|{_MIN}_?{_AIR}|tn|tmn|tasmin", _MIN),
    "dewpoint": (rf"dew(_?p(oint|t)?)?(_{_AIR})?|t_?dew|td|tdmean|taupunkt",),
    "humidity": ("(rel(ative)?_?)?hum(idity)?|rh|(rel(ative)?_)?luftfeuchte|humedad_relativa|humidite_relative",),
    "solar": ("(global_)?solar(_?(rad(iation)?|exposure|irradiance))?|((shortwave|global)_)?radiation|s_?rad|radn",),
    "sky_cover": ("(sky|cloud)_?cover|skycvr",),
    "wind_dir": (
        "wi?nd_?(dir(ection)?|from|bearing)|w_?dir|wd|windrich?t(u|i)ng|direc(cion|ao|tion)_(del_)?vi?ento?",
        "dir(ection)?",
    ),
    "wind": (
        "wi?nd(_?(speed|spd|velocity)|v)?|w_?spd|ws|windgeschwindigkeit|windsnelheid|v(elocidade?|itesse)_(del_)?vi?ento?",
        "speed",
    ),
    "rain_hour": ("rain_hour",),
    "ei30": ("ei_?30",),
    "temperature": (_AIR,),
    "wind_u": ("u_?(component_)?wind|wind_u(_component)?|u(10|100)?",),
    "wind_v": ("v_?(component_)?wind|wind_v(_component)?|v(10|100)?",),
    "vapour_pressure": ("vapou?r_pressure|vp",),
}
_NEVER_MEANS = ("precip", "rain_hour", "ei30")
_TOO_SHORT_ALONE = re.compile(rf"[a-z]{{1,2}}|{_MAX}|{_MIN}|speed")  # to be believed without a unit
_HEIGHT = re.compile(r"(?:_|(?<=[a-z]))(\d{1,3}(?:_5)?)_?(m|ft)(?=_|$)|(?<=^[uv])(100?)(?=_|$)")


class Meaning(NamedTuple):
    name: str  # of a variable, or of a part of the date or the place
    unit: str = ""
    height_m: float | None = None
    second_choice: bool = False  # as rain is, which may leave out snow


@functools.lru_cache(maxsize=4096)
def read_header(key: str) -> Meaning | None:
    """What a header says of its column, if it is one that we know."""
    if len(key) > 100:
        return None
    key = unicodedata.normalize("NFKD", key).encode("ascii", "ignore").decode()
    if part := next((part for part, names in (DATE_PARTS | PLACE_PARTS).items() if re.fullmatch(names, key)), None):
        return Meaning(part)
    if key == "precip_days":
        return Meaning(key, "days")
    for name, patterns in _NAMES.items():
        for words, unit in _readings(name, key):
            fillers = _FILLER if name in _NEVER_MEANS else re.compile(f"{_FILLER.pattern}|{_MEAN}")
            core = "_".join(word for word in _HEIGHT.sub("", words).split("_") if not fillers.fullmatch(word))
            choice = next((n for n, pattern in enumerate(patterns) if re.fullmatch(pattern, core)), None)
            if choice is not None and (
                unit or core == "rh" or not _TOO_SHORT_ALONE.fullmatch(core) or name == "wind_dir"
            ):
                return Meaning(name, unit, height_in(key) if name.startswith("wind") else None, choice > 0)
    return None


def _readings(variable: str, key: str) -> list[tuple[str, str]]:
    """The ways to part a header into a name and a unit, with the longest unit first and none last."""
    words = re.sub(r"^\d+_?m_", "", key).split("_")
    if variable == "precip" and words[-1] == "in":  # the unit, not the filler
        return [pair for pair in _partings(variable, words) if pair[1]]
    return _partings(variable, words)


def _partings(variable: str, words: list[str]) -> list[tuple[str, str]]:
    pairs = (("_".join(words[:at]), "_".join(words[at:])) for at in range(1, len(words) + 1))
    return [(name, unit) for name, unit in pairs if not unit or find_unit(variable, unit)]


def stated_unit(variable: str, key: str) -> str:
    """The unit at the end of any header; none if a number or a share before it changes its size."""
    name, unit = _partings(variable, key.split("_"))[0]
    return "" if re.search(r"(^|_)(tenths|hundredths|tens|of|x?\d+s?)$", name) else unit


def height_in(key: str) -> float | None:
    """The height that a header names, as in wind_speed_100m."""
    for found in _HEIGHT.finditer(f"_{key}" if key[:1].isdigit() else key):
        height_m = float((found[1] or found[3]).replace("_", ".")) * (0.3048 if found[2] == "ft" else 1)
        if 1 <= height_m <= 300 and not re.search(r"(^|_)0$", found.string[: found.start()]):  # not 0.1 m/s
            return height_m
    return None


def is_variable(meaning: Meaning | None) -> bool:
    return meaning is not None and meaning.name in VARIABLES
