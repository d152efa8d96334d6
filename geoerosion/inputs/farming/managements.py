"""Built-in and user-defined managements."""

from typing import NamedTuple

from geoerosion import data
from geoerosion.inputs.farming.catalogue import Catalogue, base_of, built_in, index_of, on_top_of
from geoerosion.inputs.farming.cover_tables import read_cover
from geoerosion.inputs.farming.rotations import Rotation, rotation_of
from geoerosion.inputs.farming.weps_rotation import weps_rotation
from geoerosion.land.field_work.operations import CONTOUR
from geoerosion.land.plants.cover import DAYS_IN_YEAR, Cover
from geoerosion.land.plants.crop import PERENNIAL
from geoerosion.land.state import NO_CROP
from geoerosion.numerics.records import Table
from geoerosion.project.file import read_sections
from geoerosion.project.places import Blame, blame_in, under
from geoerosion.project.schema.farming import ManagementSection, RotationFile
from geoerosion.project.schema.project import Project
from gis_io.errors import Report, listed
from gis_io.programs.weps_management import is_management_file, read_management
from gis_io.text import key_of

TILE_DEPTH_M = 1.2
_PLANS = ("cover", "rotation", "operations")
_WITH_PRESCRIBED_COVER = ("contour", "irrigate", "fertilize", "spray")


class Management(NamedTuple):
    name: str
    settings: ManagementSection
    rotation: Rotation
    cover: Table[Cover] | None  # if it is prescribed, for every day of the rotation
    established_crop: int
    northern_calendar: bool  # built in, so shifted half a year south of the equator
    passes: Rotation | None = None  # all its operations, even where a cover table stands in; None if unknown
    parent: str = ""  # the one that a change of the land added practices to

    @property
    def family(self) -> str:
        return self.parent or self.name

    @property
    def drained(self) -> bool:
        """By tiles."""
        return any(getattr(self.settings, name) for name in ManagementSection.model_fields if name.startswith("tile_"))

    @property
    def contoured(self) -> bool:
        """At some time."""
        return CONTOUR in self.rotation.operations["action"] or self.settings.contoured or bool(self.settings.strips)

    @property
    def feels_slope(self) -> bool:
        """Whether its runoff or its P depends on the slope."""
        return self.contoured or self.drained


def load_managements(project: Project, catalogue: Catalogue, blame: Blame, report: Report) -> dict[str, Management]:
    """The built-in managements and the project's, by key. One with a built-in name changes that one."""
    sections = {key_of(name): (name, ManagementSection()) for name in built_in("managements", ManagementSection)}
    sections |= {key_of(name): (name, section) for name, section in project.managements.items()}
    managements = {}
    for key, (name, section) in sections.items():
        # Stands in if this one is faulty, so that the maps that use its name can still be checked.
        managements[key] = Management(name, section, rotation_of([], 1, catalogue, blame), None, NO_CROP, False)
        with report.collecting():
            managements[key] = _management(name, section, project.land.prescribed_cover, catalogue, blame, report)
    return managements


def _management(
    name: str, section: ManagementSection, prescribed: bool, catalogue: Catalogue, blame: Blame, report: Report
) -> Management:
    blame_here = under(blame, "managements", name)
    base = base_of("managements", name, section, blame)
    own = [plan for plan in _PLANS if plan in section.model_fields_set and getattr(section, plan) is not None]
    if {"rotation", "operations"} <= set(own):
        raise blame_here(("operations",), "it cannot be used with rotation", "Keep one of the two.")
    if not (base or own or section.established):
        raise blame_here((), "it has no cover", "Give based_on, a rotation, operations, or the path of a cover table.")
    settings, cover, crop = on_top_of(base, section) if base else section, None, NO_CROP
    operations, years = settings.operations, section.years if own else settings.years
    blame_operations: Blame = blame_here
    from_weps = None
    if (path := settings.rotation) and is_management_file(path):
        if "cover" in own:
            raise blame_here(("cover",), "it cannot be used with a WEPS management", "Keep one of the two.")
        if path not in catalogue.weps_files:
            read_management(path)  # raises its fault
        from_weps, operations, years = weps_rotation(catalogue.weps_files[path], catalogue, report), [], None
    elif path:
        file = read_sections(path, RotationFile)
        operations, years, blame_operations = file.operations, file.years, blame_in(path)
    simulated, passes = bool(settings.established or operations), None
    if settings.cover and ("cover" in own or (not own and (prescribed or not simulated))):
        cover = read_cover(settings.cover, Report() if settings.cover.is_relative_to(data.FOLDER) else report)
        unfit = [number for number, operation in enumerate(operations) if operation.do not in _WITH_PRESCRIBED_COVER]
        if unfit and len(own) > 1:
            remedy = f"With a cover table, operations can only {listed(_WITH_PRESCRIBED_COVER)}."
            raise blame_operations(("operations", unfit[0], "do"), "it cannot be used with cover", remedy)
        if settings.cover.is_relative_to(data.FOLDER):
            passes = rotation_of(operations, years, catalogue, blame_operations)
        operations = [] if own == ["cover"] else [one for one in operations if one.do in _WITH_PRESCRIBED_COVER]
        years = len(cover) // DAYS_IN_YEAR
    elif settings.established:
        crop = index_of(settings.established, catalogue.crop_names, ("established",), blame_here)
        if catalogue.toolshed.crops[crop].kind < PERENNIAL:
            raise blame_here(
                ("established",), f"{settings.established} is not a perennial", "Sow it with a plant operation."
            )
    rotation = from_weps or rotation_of(operations, years, catalogue, blame_operations)
    management = Management(name, settings, rotation, cover, crop, not own, rotation if cover is None else passes)
    if management.drained:
        _report_drain_defaults(name, settings, report)
    return management


def _report_drain_defaults(name: str, settings: ManagementSection, report: Report) -> None:
    if not settings.tile_depth_m:
        report.warn(f"The drains of {name} have no tile_depth_m; {TILE_DEPTH_M:g} m is used.")
    if settings.tile_spacing_m and not settings.tile_diameter_mm:
        report.warn(f"The drains of {name} have no tile_diameter_mm, so the convergence of flow to them is ignored.")
    if not (settings.tile_spacing_m or settings.tile_rate_mm_day):
        report.warn(f"The drains of {name} have no tile_spacing_m or tile_rate_mm_day; 12.7 mm/day is used.")
