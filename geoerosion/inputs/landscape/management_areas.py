"""Says how much land each management has, and which of the project's own have none."""

from collections.abc import Sequence

import numpy as np

from geoerosion.inputs.farming.managements import Management
from geoerosion.numerics.records import Array
from geoerosion.project.schema.project import Project
from gis_io.errors import Report
from gis_io.text import key_of


def describe_managements(
    project: Project, managements: Sequence[Management], of_pixel: Array, pixel_areas_ha: Array, report: Report
) -> None:
    """`of_pixel` holds indices into `managements`, after every change of the land."""
    areas_ha = np.bincount(of_pixel, pixel_areas_ha, len(managements))
    used = [index for index in np.argsort(-areas_ha, kind="stable") if areas_ha[index] > 0]
    shares = (f"{managements[i].name} {areas_ha[i]:.1f} ha ({areas_ha[i] / areas_ha.sum():.0%})" for i in used)
    report.facts.append(f"Managements: {', '.join(shares)}")
    on_land = {key_of(managements[index].family) for index in used}
    # A legend may serve more land than the basin, and one section may be the base of others.
    named = project.land.legend.values() if isinstance(project.land.legend, dict) else ()
    bases = [one.based_on for name, one in project.managements.items() if key_of(one.based_on) != key_of(name)]
    serving = on_land | set(map(key_of, [*named, *bases]))
    for name, section in project.managements.items():
        if key_of(name) in serving:
            continue
        unused = f"Management {name} is not used on any land of the basin, so its section has no effect there."
        if section.based_on and key_of(section.based_on) in on_land:
            report.alert(f"{unused} To change {section.based_on}, call the section [managements.{section.based_on}].")
        else:
            report.warn(unused)
