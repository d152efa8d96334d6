"""What the user should know of the managements that are in use, and of what is defined but not used."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from geoerosion import data
from geoerosion.inputs.farming.bases import Entry, built_in, first_released
from geoerosion.inputs.farming.catalogue import Catalogue
from geoerosion.inputs.farming.legends import stand_in_warning
from geoerosion.inputs.farming.rotations import date_of
from geoerosion.inputs.farming.sequences import is_lasting, seasons_of, standing_crop
from geoerosion.inputs.farming.sowing import FarmYear, share_of_heat
from geoerosion.inputs.farming.systems import Management, cover_crop_of
from geoerosion.land.field_work.operations import PLANT, TILL
from geoerosion.numerics.records import Array, joined
from geoerosion.project.schema.farming import CropSection, ManagementSection
from geoerosion.project.schema.project import Project
from gis_io.errors import Report, listed
from gis_io.text import key_of

_LEAST_SHARE_OF_HEAT = 0.3  # by judgement; maize at its northern limit has about 0.5
_ROTATION_OF_CROP = {"corn": "corn-soybean", "soybean": "corn-soybean", "winter wheat": "wheat-fallow"}


def report_farming(
    project: Project, catalogue: Catalogue, used: Sequence[Management], area_ha: Array, year: FarmYear, report: Report
) -> None:
    """`used` holds the managements of the land, and `area_ha` the area of each."""
    own = set(map(key_of, project.managements))
    _report_single_crops([one for one in used if key_of(one.family) not in own], catalogue, report)
    _report_calendars(used, catalogue, year, report)
    by_code: dict[str, float] = {}
    for management, ha in zip(used, area_ha, strict=True):
        if management.family in data.legends()["swat"] and key_of(management.family) not in own:
            by_code[management.family] = by_code.get(management.family, 0.0) + ha
        _report_idle_cover_crop(management, catalogue, year, report)
    if warning := stand_in_warning("swat", by_code):
        report.warn(warning)
    _report_unused(project, catalogue, used, report)


def _report_single_crops(used: Sequence[Management], catalogue: Catalogue, report: Report) -> None:
    """A crop's name, as a management, assumes more than it says."""
    singles = {
        one.family: catalogue.crop_names[one.entries[0][0]]
        for one in used
        if one.entries
        and one.family not in built_in("managements", ManagementSection)
        and standing_crop(one.entries, catalogue) is None
        and not one.settings.tillage
    }
    if singles:
        meant = dict.fromkeys(_ROTATION_OF_CROP[crop] for crop in singles.values() if crop in _ROTATION_OF_CROP)
        report.warn(
            f"Land under {listed(singles, 30)} is taken to bear that crop every year, and to be ploughed for it. For a "
            f"rotation, {f'use the built-in {listed(meant)}, or ' * bool(meant)}give a management crops and tillage."
        )


def _report_calendars(used: Sequence[Management], catalogue: Catalogue, year: FarmYear, report: Report) -> None:
    dates: dict[str, None] = {}
    for management in used:
        if not management.entries or standing_crop(management.entries, catalogue) is not None:
            continue
        for season in seasons_of(management.entries, catalogue, year):
            name, crop = catalogue.crop_names[season.crop], catalogue.crops[season.crop]
            span = f"{date_of(season.sown)} to {date_of(season.ended)}"
            if not (crop.sow_on and crop.harvest_on):
                dates[f"{name} from {date_of(season.sown) if is_lasting(crop) else span}"] = None
            if not is_lasting(crop) and share_of_heat(crop, season.sown, season.ended, year) < _LEAST_SHARE_OF_HEAT:
                report.alert(
                    f"Under {management.family}, the season of {name}, {span}, is too cold or too short for it, so "
                    "it will give little cover. Check the crop, its place in the rotation, and the temperatures."
                )
    if dates:
        report.warn(
            f"The seasons follow from the climate: {listed(dates, 40)}. "
            "To choose your own, give [crops.NAME] sow_on and harvest_on."
        )


def _report_idle_cover_crop(management: Management, catalogue: Catalogue, year: FarmYear, report: Report) -> None:
    if cover_crop_of(management.settings) and management.established_crop < 0 and management.cover is None:
        sowings = np.count_nonzero(management.rotation.operations["action"] == PLANT)
        if management.written:
            without = int(np.count_nonzero(management.written.operations["action"] == PLANT))
        else:
            without = len(seasons_of(management.entries, catalogue, year))
        if sowings == without:
            report.alert(f"The cover_crop of {management.name} is never sown: its crops leave no gap of 90 days.")


def _report_unused(project: Project, catalogue: Catalogue, used: Sequence[Management], report: Report) -> None:
    operations = joined([management.rotation.operations for management in used])

    def keys(names: Sequence[str], column: str, action: int) -> set[str]:
        rows = np.unique(operations[column][operations["action"] == action])
        return {key_of(names[row]) for row in rows if row < len(names)}

    crops = keys(catalogue.crop_names, "crop", PLANT)
    crops |= {key_of(catalogue.crop_names[one.established_crop]) for one in used if one.established_crop >= 0}
    tools = keys(catalogue.implement_names, "implement", TILL)
    for file in (catalogue.weps_files.get(one.settings.rotation) for one in used if one.settings.rotation):
        if file:  # its crops take after these, and its reader speaks for its implements
            crops |= {*first_released("crops", CropSection), *(key_of(step.subject) for step in file.steps)}
            tools |= {key_of(step.operation.head.name) for step in file.steps}
    idle = [
        *_unused("crops", project.crops, crops),
        *_unused("implements", project.implements, tools),
    ]
    if idle:
        report.warn(f"No management of this land uses {listed(idle, 30)}, so that changes nothing. Check the names.")


def _unused(kind: str, own: Mapping[str, Entry], used: Collection[str]) -> list[str]:
    """An entry is also used through one that is based on it."""
    bases, reached = {key_of(name): key_of(entry.based_on or name) for name, entry in own.items()}, set(used)
    released = first_released(kind, type(next(iter(own.values())))) if own else ()
    for _ in own:
        reached |= {bases[key] for key in reached & bases.keys() if bases[key] not in released}
    return [f"[{kind}.{name}]" for name in own if key_of(name) not in reached]
