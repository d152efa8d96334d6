"""Loads the built-in managements and the project's."""

import contextlib
import functools
from typing import Any

from geoerosion import data
from geoerosion.inputs.farming.bases import first_released, lineage, on_top_of, shelf_of
from geoerosion.inputs.farming.catalogue import Catalogue, crop_index, stock_catalogue
from geoerosion.inputs.farming.cover_tables import read_cover
from geoerosion.inputs.farming.lives import lost_crops, with_digging
from geoerosion.inputs.farming.rotations import Rotation, rotation_of
from geoerosion.inputs.farming.sequences import entries_of, standing_crop
from geoerosion.inputs.farming.systems import Management, cover_crop_of, farmed, has_crops
from geoerosion.inputs.farming.tillage_systems import OVERLAND_N
from geoerosion.inputs.farming.weps_rotation import weps_rotation
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.plants.crop import PERENNIAL
from geoerosion.land.state import NO_CROP
from geoerosion.project.file import read_sections
from geoerosion.project.places import Blame, Keys, blame_in, under
from geoerosion.project.schema.farming import ManagementSection, OperationSection, RotationFile
from geoerosion.project.schema.project import Project
from gis_io.errors import InputError, Report, listed
from gis_io.programs.weps_management import is_management_file, read_management
from gis_io.text import key_of

__all__ = ["TILE_DEPTH_M", "Management", "load_managements"]

TILE_DEPTH_M = 1.2
_PLANS = ("cover", "rotation", "operations", "crops")
_SYSTEM_KEYS = ("tillage", "cover_crop")
_WITH_PRESCRIBED_COVER = ("contour", "irrigate", "fertilize", "spray")
_STANDING_OVERLAND_N = 0.24  # as of the built-in swards
_PADDY = {"support_practice_factor": 0.1, "tillage_transport_kg_m_yr": 0.0}  # level, and between bunds; by judgement


def load_managements(project: Project, catalogue: Catalogue, blame: Blame, report: Report) -> dict[str, Management]:
    """The built-in managements and the project's, by key. One with a built-in name changes that one."""
    prescribed = project.land.prescribed_cover
    stock = _stock(prescribed) if catalogue.is_stock else _built_in(prescribed, catalogue, blame, report)
    # Land units are numbered in this order, which saved states rely on.
    managements = {key: stock[key] for key in first_released("managements", ManagementSection)}
    for name, section in project.managements.items():
        # Stands in if this one is faulty, so that the maps that use its name can still be checked.
        managements[key_of(name)] = _blank(name, section, catalogue, blame)
        with report.collecting():
            base, line = lineage("managements", name, project.managements, blame, report)
            whole = functools.reduce(_inheriting, (one for _, one in line))
            management = _management(name, base, whole, prescribed, catalogue, _blame_along(line, blame), report)
            _report_doubts(management, base, line, catalogue, report)
            managements[key_of(name)] = management
    for name in project.crops:
        if key_of(name) not in managements and key_of(name) in catalogue.crop_of_key:
            with contextlib.suppress(InputError):  # it may be a crop that no list could hold
                section = ManagementSection(crops=[name])
                managements[key_of(name)] = _management(name, None, section, prescribed, catalogue, blame, report)
    return managements | {key: one for key, one in stock.items() if key not in managements}


@functools.cache
def _stock(prescribed: bool) -> dict[str, Management]:
    """The built-in ones, for a project that leaves the built-in crops, implements and fertilisers as they are."""
    report = Report()
    managements = _built_in(prescribed, stock_catalogue(), blame_in("the built-in managements"), report)
    report.raise_faults()
    return managements


def _built_in(prescribed: bool, catalogue: Catalogue, blame: Blame, report: Report) -> dict[str, Management]:
    """One that came after version 0.1.0 is left out, rather than at fault, if the project's crops do not suit it."""
    managements: dict[str, Management] = {}
    made: dict[int, Management] = {}  # synonyms share a section
    for key, (name, base) in shelf_of("managements", ManagementSection).items():
        if is_released := key in first_released("managements", ManagementSection):
            managements[key] = _blank(name, base, catalogue, blame)
        with (report if is_released else Report()).collecting():
            if id(base) not in made:
                here = under(blame, "managements", name)
                made[id(base)] = _management(name, base, ManagementSection(), prescribed, catalogue, here, report)
            managements[key] = made[id(base)]._replace(name=name)
    return managements


def _blank(name: str, section: ManagementSection, catalogue: Catalogue, blame: Blame) -> Management:
    nothing = rotation_of([], 1, catalogue, blame)
    return Management(name, section, nothing, None, NO_CROP, False, nothing)


def _plans_of(section: ManagementSection) -> list[str]:
    return [plan for plan in _PLANS if plan in section.model_fields_set and getattr(section, plan) is not None]


def _inheriting(base: ManagementSection, section: ManagementSection) -> ManagementSection:
    """A plan of its own takes the place of the base's. Added operations add up."""
    plans, dropped = _plans_of(section), set[str]()
    if plans:
        dropped = {*_PLANS, "years", *(["established"] if "crops" in plans else _SYSTEM_KEYS)}
    if section.tillage or section.crops:
        dropped.add("overland_n")
    keys = {name: getattr(base, name) for name in base.model_fields_set - dropped}
    whole = on_top_of(ManagementSection().model_copy(update=keys), section)
    return whole.model_copy(update={"add_operations": base.add_operations + section.add_operations})


def _blame_along(line: list[tuple[str, ManagementSection]], blame: Blame) -> Blame:
    """A fault lies in the last section that gives the key."""

    def blame_giver(keys: Keys, problem: str, remedy: str) -> InputError:
        givers = [name for name, section in line if keys and keys[0] in section.model_fields_set]
        return blame(("managements", givers[-1] if givers else line[-1][0], *keys), problem, remedy)

    return blame_giver


def _management(
    name: str,
    base: ManagementSection | None,
    section: ManagementSection,
    prescribed: bool,
    catalogue: Catalogue,
    blame: Blame,
    report: Report,
) -> Management:
    """`section` holds the project's keys, and `base` the built-in ones."""
    own = _plans_of(section)
    if {"rotation", "operations"} <= set(own):
        raise blame(("operations",), "it cannot be used with rotation", "Keep one of the two.")
    if "crops" in own and (rivals := [key for key in (*own, "years", "established") if key != "crops"]):
        for rival in (key for key in rivals if getattr(section, key) is not None):
            remedy = "Keep one of the two; add_operations adds operations to a list of crops."
            raise blame((rival,), "it cannot be used with crops", remedy)
    if not (base or own or section.established):
        remedy = "Give crops, based_on, a rotation, operations, or the path of a cover table."
        raise blame((), "it has no cover", remedy)
    settings = _inheriting(base, section) if base else section
    if base and base.crops and own and "crops" not in own and not settings.established:  # an orchard keeps its trees
        standing = standing_crop(entries_of(base.crops, catalogue, blame), catalogue)
        settings = settings if standing is None else settings.model_copy(update={"established": base.crops[0]})
    if settings.crops or "crops" in own:
        management = _of_crops(name, settings, catalogue, blame)
    else:
        management = _of_operations(name, settings, own, prescribed, catalogue, blame, report)
    for key in (key for key in _SYSTEM_KEYS if getattr(section, key) and not has_crops(management, catalogue)):
        problem = "a cover table does not tell of crops" if "cover" in own else f"{name} sows no crop"
        raise blame((key,), problem, "Remove it, or give crops.")
    added = _added(management, catalogue, blame)
    whole = management.settings.model_copy(update={"operations": settings.operations + settings.add_operations})
    return farmed(management._replace(settings=whole, added=added), catalogue, blame)


def _of_crops(name: str, settings: ManagementSection, catalogue: Catalogue, blame: Blame) -> Management:
    entries = entries_of(settings.crops, catalogue, blame)
    standing, crops = standing_crop(entries, catalogue), [catalogue.crops[crop] for one in entries for crop in one]
    usual: dict[str, Any] = {"overland_n": OVERLAND_N[settings.tillage or "plough"]}
    if standing is not None:
        usual = {"established": catalogue.crop_names[standing]}
        if not crops[0].fruit_share or cover_crop_of(settings):
            usual["overland_n"] = _STANDING_OVERLAND_N
        if crops[0].kind == "tree" and crops[0].max_height_m >= 5:
            usual["shelter_height_m"] = crops[0].max_height_m
    usual |= _PADDY if any(crop.flooded for crop in crops) else {}
    settings = settings.model_copy(update={key: usual[key] for key in usual.keys() - settings.model_fields_set})
    empty = rotation_of([], len(entries), catalogue, blame)
    return Management(name, settings, empty, None, NO_CROP if standing is None else standing, False, None, entries)


def _of_operations(
    name: str,
    settings: ManagementSection,
    own: list[str],
    prescribed: bool,
    catalogue: Catalogue,
    blame: Blame,
    report: Report,
) -> Management:
    operations, years, blame_operations, written = settings.operations, settings.years, blame, None
    if (path := settings.rotation) and is_management_file(path):
        if "cover" in own:
            raise blame(("cover",), "it cannot be used with a WEPS management", "Keep one of the two.")
        if path not in catalogue.weps_files:
            read_management(path)  # raises its fault
        written = weps_rotation(catalogue.weps_files[path], catalogue, report)
    elif path:
        file = read_sections(path, RotationFile)
        operations, years, blame_operations = file.operations, file.years, blame_in(path)
    if settings.tillage and "overland_n" not in settings.model_fields_set:
        settings = settings.model_copy(update={"overland_n": OVERLAND_N[settings.tillage]})
    practised = settings.tillage or settings.cover_crop or _unfit_for_a_table(settings.add_operations)
    by_table = not (settings.established or operations) or (prescribed and not practised)
    if "cover" not in own:
        written = written or with_digging(rotation_of(operations, years, catalogue, blame_operations), catalogue)
    if settings.cover and ("cover" in own or by_table):
        cover = read_cover(settings.cover, Report() if settings.cover.is_relative_to(data.FOLDER) else report)
        if "cover" in own:
            _refuse_with_a_table(operations, "operations", blame_operations)
        operations = [one for one in operations if one.do in _WITH_PRESCRIBED_COVER]
        rotation = rotation_of(operations, len(cover) // DAYS_IN_YEAR, catalogue, blame_operations)
        return Management(name, settings, rotation, cover, NO_CROP, not own, written)
    assert written is not None
    return Management(name, settings, written, None, _established(settings, catalogue, blame), not own, written)


def _established(settings: ManagementSection, catalogue: Catalogue, blame: Blame) -> int:
    if not settings.established:
        return NO_CROP
    crop = crop_index(settings.established, catalogue, ("established",), blame)
    if catalogue.toolshed.crops[crop].kind < PERENNIAL:
        raise blame(("established",), f"{settings.established} is not a perennial", "Sow it with a plant operation.")
    return crop


def _unfit_for_a_table(operations: list[OperationSection]) -> list[int]:
    return [number for number, operation in enumerate(operations) if operation.do not in _WITH_PRESCRIBED_COVER]


def _refuse_with_a_table(operations: list[OperationSection], key: str, blame: Blame) -> None:
    if unfit := _unfit_for_a_table(operations):
        remedy = f"With a cover table, operations can only {listed(_WITH_PRESCRIBED_COVER)}."
        raise blame((key, unfit[0], "do"), "it cannot be used with cover", remedy)


def _added(management: Management, catalogue: Catalogue, blame: Blame) -> Rotation | None:
    """An added operation that names no year is done in every year."""
    sections, years = management.settings.add_operations, management.rotation.years
    if management.cover is not None:
        _refuse_with_a_table(sections, "add_operations", blame)
    for number, section in enumerate(sections):
        if section.year > years:
            raise blame(("add_operations", number, "year"), f"the rotation has only {years}", f"Give {years} or less.")
    return rotation_of(sections, years, catalogue, blame, "add_operations") if sections else None


def _report_doubts(
    management: Management,
    base: ManagementSection | None,
    line: list[tuple[str, ManagementSection]],
    catalogue: Catalogue,
    report: Report,
) -> None:
    name, settings, section = management.name, management.settings, line[-1][1]
    earlier = [one for one in (base, *(one for _, one in line[:-1])) if one]
    if earlier and section.operations and not section.cover:
        replaced = functools.reduce(_inheriting, earlier)
        did, does = ({one.do for one in each.operations} for each in (replaced, section))
        sowed = "plant" in did or ((replaced.crops or replaced.rotation) and not settings.established)
        only_adds = does <= set(_WITH_PRESCRIBED_COVER) and (did or replaced.crops or replaced.cover)
        if only_adds or (sowed and "plant" not in does and not settings.established):
            outcome = "nothing is cut, grazed or tilled" if settings.established else "nothing is planted"
            report.alert(
                f"The operations of [managements.{name}] replace all of those of {section.based_on or name}, so "
                f"{outcome}. To keep those and add yours, name the list add_operations."
            )
    if management.cover is None and not management.rotation.names:
        established = None if management.established_crop == NO_CROP else management.established_crop
        for loss in lost_crops(management.rotation, established, catalogue):
            report.alert(
                f"Under {name}, {loss}. If it should live, use a tool that spares it, such as a row cultivator."
            )
    if management.drained:
        _report_drain_defaults(name, settings, report)


def _report_drain_defaults(name: str, settings: ManagementSection, report: Report) -> None:
    if not settings.tile_depth_m:
        report.warn(f"The drains of {name} have no tile_depth_m; {TILE_DEPTH_M:g} m is used.")
    if settings.tile_spacing_m and not settings.tile_diameter_mm:
        report.warn(f"The drains of {name} have no tile_diameter_mm, so the convergence of flow to them is ignored.")
    if not (settings.tile_spacing_m or settings.tile_rate_mm_day):
        report.warn(f"The drains of {name} have no tile_spacing_m or tile_rate_mm_day; 12.7 mm/day is used.")
