"""Looks at a soil or land-use map over the basin as a whole, and reports or refuses what it leaves in doubt."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from geoerosion.inputs.landscape.legends import better_legend, means_no_data
from geoerosion.numerics.records import Array
from gis_io.class_maps import ClassMap
from gis_io.errors import Fault, InputError, Report, listed

_SLIVER_SHARE = 0.02  # maps clipped to another outline of the same basin miss about this much
_OVERLAP_SHARE = 0.005  # neighbours that were drawn by hand overlap less
_LEAST_BLENDS = 5


class Reading(NamedTuple):
    """A map over the basin, and what its legend makes of it."""

    path: Path
    theme: str
    classes: ClassMap
    known: Array  # per class
    inside: Array
    pixel_areas_ha: Array
    legend_name: str | None  # if it is built in
    fallback: str | None
    fallback_key: str

    def areas_ha(self) -> Array:
        """Of the land without data, and then of each class."""
        return np.bincount(self.classes.pixels[self.inside] + 1, self.pixel_areas_ha, len(self.classes.codes) + 1)

    def area_ha_by_code(self, chosen: Array | bool = True) -> dict[str, float]:
        """Of the codes in the basin, the largest first."""
        areas_ha: dict[str, float] = defaultdict(float)
        for code, area_ha in zip(self.classes.codes, self.areas_ha()[1:] * chosen, strict=True):
            areas_ha[code] += float(area_ha)
        return dict(sorted(((code, ha) for code, ha in areas_ha.items() if ha > 0), key=lambda item: -item[1]))


def audit(reading: Reading, report: Report) -> None:
    name, theme, fallback = reading.path.name, reading.theme, reading.fallback
    lacking, total_ha = reading.area_ha_by_code(~reading.known), float(reading.areas_ha().sum())
    marks = {code: ha for code, ha in lacking.items() if means_no_data(code, reading.legend_name)}
    unknown = {code: ha for code, ha in lacking.items() if code not in marks}
    open_ha = reading.areas_ha()[0] + sum(marks.values())
    covered = f"covers {max(0, 1 - open_ha / total_ha):.1%} of the basin"
    source = reading.classes.source
    by_field = f", by its field {source.field}" if source and source.field else ""
    report.facts.append(f"{theme.capitalize()} map: {name} {covered}{by_field}")
    _alert_of_overlaps(reading, total_ha, report)

    cause, faults = _likely_cause(reading, unknown), []
    if named_marks := [_with_area(code, ha) for code, ha in marks.items() if code not in ("", "0")]:
        covered += f" if {listed(named_marks)} is taken as no data"
    listing = listed((_with_area(code, ha) for code, ha in unknown.items()), 8 if cause else 40)
    which = f" The field {source.field} was used; the key 'field' chooses another." if source and source.field else ""
    if unknown and fallback:
        # A legend of one's own may well leave the rest to the fallback, but not everything.
        limit_ha = _SLIVER_SHARE * total_ha if reading.legend_name else 0.999 * (total_ha - open_ha)
        say = report.alert if sum(unknown.values()) > limit_ha else report.warn
        say(f"{name}: codes with no {theme} are taken as {fallback}: {listing}.{which}")
    elif unknown:
        remedy = f"Add them to the legend or table, or give a fallback as {reading.fallback_key}.{which}"
        faults.append(Fault(reading.path, "", f"these codes have no {theme}: {listing}", cause or remedy))
    if open_ha > 0 and fallback:
        report.warn(f"{name} {covered}; the other {open_ha:.1f} ha are taken as {fallback}.")
    elif open_ha > _SLIVER_SHARE * total_ha:
        remedy = f"{'Add the code to the legend' if named_marks else 'Check its CRS and extent'}, or give a fallback"
        problem = f"it {covered}, leaving {open_ha:.1f} ha without {theme}"
        faults.append(Fault(reading.path, "", problem, cause or f"{remedy} as {reading.fallback_key}."))
    elif open_ha > 0:
        report.warn(f"{name} {covered}; the other {open_ha:.1f} ha take the nearest {theme}.")
    if faults:
        raise InputError(*faults)
    if cause:
        report.alert(f"{name}: {cause}")


def _with_area(code: str, area_ha: float) -> str:
    return f"{code[:30]} ({area_ha:.1f} ha)"


def _likely_cause(reading: Reading, unknown: dict[str, float]) -> str | None:
    """Of codes that are unknown or misread, as a sentence with its remedy."""
    by_code = reading.area_ha_by_code()
    has_own_legend = not reading.legend_name and reading.area_ha_by_code(reading.known)
    if reading.theme == "management" and not has_own_legend and (other := better_legend(reading.legend_name, by_code)):
        not_own = f", rather than {reading.legend_name}" if reading.legend_name else ""
        return f'The codes ({listed(by_code)}) fit the {other} legend{not_own}. If so, give legend = "{other}".'
    if len(unknown) >= _LEAST_BLENDS and _are_blends(reading):
        return (
            "The unknown codes lie between those of their neighbours, as when a map is resampled by interpolation. "
            "Resample the original again by nearest neighbour."
        )
    return None


def _are_blends(reading: Reading) -> bool:
    """A true class is somewhere the highest or the lowest code around."""
    codes, pixels = reading.classes.codes, reading.classes.pixels
    if not all(code.isdecimal() for code in codes):
        return False
    values = np.array([*codes, 0], np.float32)[pixels]
    between = (ndimage.minimum_filter(values, 5) < values) & (values < ndimage.maximum_filter(values, 5))
    return bool(between[np.append(~reading.known, False)[pixels] & reading.inside & (values > 0)].mean() > 0.85)


def _alert_of_overlaps(reading: Reading, total_ha: float, report: Report) -> None:
    overlaps, source = reading.classes.overlaps, reading.classes.source
    if (
        overlaps is None
        or (area_ha := reading.pixel_areas_ha[overlaps[reading.inside]].sum()) <= _OVERLAP_SHARE * total_ha
    ):
        return
    of_tiles = source and source.further_tiles
    rule = "The earlier file counts." if of_tiles else "The later counts, unless it would hide most of a smaller one."
    report.alert(
        f"Parts of {reading.path.name} with different classes overlap on {area_ha:.1f} ha of the basin. {rule}"
    )
