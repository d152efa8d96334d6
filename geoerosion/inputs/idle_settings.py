"""Names the keys and definitions that a project has and does not use, by the rules of `idle_keys`."""

import math
from operator import attrgetter

from geoerosion import data
from geoerosion.inputs.farming.managements import Management
from geoerosion.inputs.idle_keys import OF_ALL_LAND, OF_MANAGEMENTS, OF_SECTIONS, Situation, keys_set, report_idle
from geoerosion.inputs.landscape.changes import practices_of
from geoerosion.inputs.landscape.land_units import Landscape
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.inputs.terrain.table_basin import TableBasin
from geoerosion.inputs.weather.loading import Records
from geoerosion.project.file import read_sections
from geoerosion.project.schema.farming import OperationSection, PracticeKeys, RotationFile
from geoerosion.project.schema.project import Project
from gis_io.errors import Report, listed
from gis_io.programs.weps_management import is_management_file
from gis_io.soils.profiles import Profile
from gis_io.text import key_of


def report_idle_settings(
    project: Project,
    basin: Basin,
    landscape: Landscape,
    profiles: list[Profile],
    managements: list[Management],
    records: Records,
    report: Report,
) -> None:
    """`profiles` and `managements` are those that the landscape's indices are into."""
    used = [managements[index] for index in sorted(set(landscape.management.tolist()))]
    soils = [profiles[index] for index in set(landscape.soil.tolist())]
    situation = _situation(project, basin, landscape.wind is not None, soils, used, records)
    for name, rules in OF_SECTIONS.items():
        if isinstance(sections := attrgetter(name)(project), list):
            keys = dict.fromkeys(key for section in sections for key in keys_set(section))
            report_idle(f"[[{name}]]", keys, rules, [situation], report)
        else:
            report_idle(f"[{name}]", keys_set(sections), rules, [situation], report)
    _report_practices(situation, used, report)
    _report_definitions(project, landscape, used, report)


def _situation(
    project: Project, basin: Basin, with_wind: bool, soils: list[Profile], used: list[Management], records: Records
) -> Situation:
    columns = set()
    if isinstance(basin, TableBasin):
        columns = {name for name, cells in basin.cell_sheet.columns.items() if any(cells)}
        columns |= {name for name, values in basin.numbers.items() if (values == values).any()}
    tests = [project.nutrients.soil_test_phosphorus_mg_kg, *(one.settings.soil_test_phosphorus_mg_kg for one in used)]
    return Situation(
        project,
        with_wind=with_wind,
        has_wind_data=records.wind is not None or len(records.stations) > 1,
        draws_weather=records.wind is not None or any(station.generated for station in records.stations),
        cell_columns=frozenset(columns),
        uses_soil_table=any(soil.file for soil in soils),
        has_texture_class=key_of(project.soil.texture)
        in data.texture_classes().keys() - {key_of(s.name) for s in soils},
        lacks_tolerance=any(math.isnan(soil.tolerance_t_ha_yr) for soil in soils),
        has_cover_table=any(management.cover is not None for management in used),
        has_soil_test=any(test is not None for test in tests),
    )


def _report_practices(situation: Situation, used: list[Management], report: Report) -> None:
    """A change of the land may add the terraces that a management's grade is for, or the other way round."""
    project = situation.project
    places: list[tuple[str, PracticeKeys, list[Management]]] = [
        (f"[managements.{name}]", section, [one for one in used if key_of(one.family) == key_of(name)])
        for name, section in project.managements.items()
    ]
    for number, change in enumerate(project.land.changes, 1):
        practices = practices_of(change).items()
        changed = [one for one in used if all(getattr(one.settings, key) == value for key, value in practices)]
        places.append((f"land.changes[{number}]", change, changed))
    for place, section, having in places:
        if having:
            named = report_idle(place, keys_set(section), OF_ALL_LAND, [situation], report)
            report_idle(place, [key for key in keys_set(section) if key not in named], OF_MANAGEMENTS, having, report)


def _report_definitions(project: Project, landscape: Landscape, used: list[Management], report: Report) -> None:
    for kind, key in (("fertilizers", "fertilizer"), ("pesticides", "pesticide")):
        if defined := getattr(project, kind):
            applied = {key_of(getattr(one, key)) for management in used for one in _operations(management)}
            if idle := [name for name in defined if key_of(name) not in applied]:
                report.warn(f"[{kind}] {listed(idle)} has no effect, because no operation on any land applies it.")
    serving = set(landscape.station.tolist())
    if idle := [station.name for index, station in enumerate(project.weather.stations, 1) if index not in serving]:
        report.warn(f"[[weather.stations]] {listed(idle)} has no effect, because it serves no land.")


def _operations(management: Management) -> list[OperationSection]:
    path = management.settings.rotation
    from_file = read_sections(path, RotationFile).operations if path and not is_management_file(path) else []
    return [*management.settings.operations, *from_file]
