"""Looks for ponds, feedlots and gullies that are too large for their place, as a wrong unit makes them."""

import numpy as np

from geoerosion.inputs.structures.sources import Sources
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M2_PER_HA, M3_PER_MM_HA
from gis_io.errors import Report, listed

# Farm ponds cover a few per cent of the land that feeds them, and hold at most a few years of its runoff.
_MOST_POND_SHARE, _MOST_STORAGE_MM = 0.25, 3000.0


def report_oversized(basin: Basin, sources: Sources, report: Report) -> None:
    """Each is only warned of, since a lake may well be a large part of its basin."""
    areas_ha, depths_m = (np.array([getattr(dam, name) for dam in basin.dams]) for name in ("area_ha", "depth_m"))
    exponents = np.array([dam.settings.storage_exponent for dam in basin.dams])
    volumes_m3 = areas_ha * M2_PER_HA * depths_m / exponents
    drained_ha = basin.watershed.reaches["drainage_area_ha"][basin.dam_reach_ids.astype(np.int64) - 1]
    # A dry pond's depth is any point on its curve, and a default size has its own warning.
    given = np.array([dam.settings.area_ha is not None for dam in basin.dams], bool)
    wet = np.array([dam.settings.kind == "wet" for dam in basin.dams], bool)
    names = np.array([dam.name for dam in basin.dams], object)
    report_pond_sizes(names[given], areas_ha[given], (volumes_m3 * wet)[given], drained_ha[given], report)
    for key, kind in (("area_ha", sources.feedlots), ("drainage_area_ha", sources.gullies)):
        if large := [one.settings.name for one in kind if getattr(one.settings, key) > basin.area_ha * 1.001]:
            report.alert(
                f"The {key} of {listed(large)} is larger than the basin's {basin.area_ha:.1f} ha. "
                "Check that it is in ha, not m²."
            )


def report_pond_sizes(names: Array, areas_ha: Array, volumes_m3: Array, drained_ha: Array, report: Report) -> None:
    """`volumes_m3` are those of the permanent pools."""
    wide = areas_ha > _MOST_POND_SHARE * drained_ha
    mean_depths_m, radii_m = volumes_m3 / (areas_ha * M2_PER_HA), np.sqrt(areas_ha * M2_PER_HA / np.pi)
    deep = ~wide & ((volumes_m3 > _MOST_STORAGE_MM * M3_PER_MM_HA * drained_ha) | (mean_depths_m > radii_m / 2))
    if wide.any():
        sizes = map("{} ({:g} ha, fed by {:.1f} ha)".format, names[wide], areas_ha[wide], drained_ha[wide])
        how = "larger than" if (areas_ha > drained_ha)[wide].all() else "over a quarter of"
        report.alert(
            f"The water surface of {listed(sizes)} is {how} the land that drains to it. "
            "Check that area_ha is in ha, not m², and that the dam is on the right stream."
        )
    if deep.any():
        sizes = map("{} ({:,.0f} m³ on {:g} ha)".format, names[deep], volumes_m3[deep], areas_ha[deep])
        report.alert(
            f"The pool of {listed(sizes)} is too deep for its surface, or for the land that drains to it. "
            "Check that depth_m is in m and area_ha in ha."
        )
