"""A management, and how its crops, tillage and cover crop come to be its rotation."""

from typing import NamedTuple

from geoerosion.inputs.farming.catalogue import Catalogue, cover_index
from geoerosion.inputs.farming.lives import with_digging
from geoerosion.inputs.farming.rotations import Rotation, Schedule
from geoerosion.inputs.farming.sequences import Entries, standing_crop, standing_rotation, untilled_rotation
from geoerosion.inputs.farming.sowing import TEMPERATE, FarmYear
from geoerosion.inputs.farming.tillage_systems import OVERLAND_N, with_cover_crop, with_tillage
from geoerosion.land.field_work.operations import CONTOUR, PLANT
from geoerosion.land.plants.cover import Cover
from geoerosion.land.state import NO_CROP
from geoerosion.numerics.records import Table
from geoerosion.project.places import Blame, blame_in
from geoerosion.project.schema.farming import ManagementSection
from gis_io.text import key_of

_GRASSED_SHARE = 0.7  # of an orchard with grassed alleys; the strips under the trees stay bare
_TILE_KEYS = [name for name in ManagementSection.model_fields if name.startswith("tile_")]


class Management(NamedTuple):
    name: str
    settings: ManagementSection
    rotation: Rotation  # with `entries`, its dates are those of a temperate climate until `farmed` is told another
    cover: Table[Cover] | None  # if it is prescribed, for every day of the rotation
    established_crop: int
    northern_calendar: bool  # built in, so shifted half a year south of the equator
    written: Rotation | None = None  # the operations as given, even where a built-in cover table stands in for them
    entries: Entries = ()  # its list of crops, in place of those
    added: Rotation | None = None  # by add_operations
    parent: str = ""  # the one that a change of the land added practices to

    @property
    def family(self) -> str:
        return self.parent or self.name

    @property
    def passes(self) -> Rotation | None:
        """All that is done to the land; None if only a cover table tells."""
        return self.rotation if self.cover is None else self.written

    @property
    def drained(self) -> bool:
        """By tiles."""
        return any(getattr(self.settings, name) for name in _TILE_KEYS)

    @property
    def contoured(self) -> bool:
        """At some time."""
        return CONTOUR in self.rotation.operations["action"] or self.settings.contoured or bool(self.settings.strips)

    @property
    def feels_slope(self) -> bool:
        """Whether its runoff or its P depends on the slope."""
        return self.contoured or self.drained


def cover_crop_of(settings: ManagementSection) -> str | None:
    return None if key_of(settings.cover_crop) == "none" else settings.cover_crop


def has_alleys(management: Management, catalogue: Catalogue) -> bool:
    """Whether it is a list of one fruit tree or vine."""
    standing = standing_crop(management.entries, catalogue) if management.entries else None
    return standing is not None and bool(catalogue.toolshed.crops[standing].fruit_share)


def has_crops(management: Management, catalogue: Catalogue) -> bool:
    """Whether `tillage` and `cover_crop` mean anything to it."""
    if management.entries:
        return standing_crop(management.entries, catalogue) is None or has_alleys(management, catalogue)
    return management.written is not None and PLANT in management.written.operations["action"]


def grassed_share(management: Management, catalogue: Catalogue) -> float:
    """In an orchard, the cover crop is the grass of the alleys."""
    if "grassed_share" in management.settings.model_fields_set:
        return management.settings.grassed_share
    return _GRASSED_SHARE if cover_crop_of(management.settings) and has_alleys(management, catalogue) else 0.0


def farmed(
    management: Management, catalogue: Catalogue, blame: Blame, year: FarmYear = TEMPERATE, shift_days: int = 0
) -> Management:
    """With its rotation worked out. `shift_days` are those by which a northern calendar will be moved."""
    if management.cover is not None:
        rotation = management.rotation
    else:
        rotation = _simulated_rotation(management, catalogue, blame, year)
    if management.added:
        added = management.added._replace(days=management.added.days + shift_days * management.northern_calendar)
        rotation = Schedule.of(rotation, catalogue).joined_by(added).rotation()
    return management._replace(rotation=rotation)


def _simulated_rotation(management: Management, catalogue: Catalogue, blame: Blame, year: FarmYear) -> Rotation:
    settings, entries, tillage = management.settings, management.entries, management.settings.tillage
    cover = cover_index(name, catalogue, blame) if (name := cover_crop_of(settings)) else None
    if not entries:
        assert management.written is not None
        rotation = management.written
        if not has_crops(management, catalogue):
            return rotation
    elif (standing := standing_crop(entries, catalogue)) is not None:
        grassed = grassed_share(management, catalogue)
        return standing_rotation(standing, "no-till" if grassed else tillage or "plough", catalogue, year)
    else:
        rotation, tillage = with_digging(untilled_rotation(entries, catalogue, year), catalogue), tillage or "plough"
    rotation = with_tillage(rotation, tillage, catalogue, not year.follows_rain) if tillage else rotation
    return rotation if cover is None else with_cover_crop(rotation, cover, catalogue)


def with_farming(
    management: Management, catalogue: Catalogue, *, tillage: str | None = None, cover_crop: str | None = None
) -> Management | None:
    """The same land under another system of tillage, or with a cover crop, as if those keys had been given.

    It keeps its name. None means that they do not apply: it sows no crop and is no orchard, or only the user's cover
    table tells of it, or it is farmed so already, or its crops leave no room for a cover crop.
    """
    given = ManagementSection.model_validate({"tillage": tillage, "cover_crop": cover_crop})
    if not has_crops(management, catalogue):
        return None
    keys: dict[str, object] = {key: value for key in ("tillage", "cover_crop") if (value := getattr(given, key))}
    if given.tillage and not has_alleys(management, catalogue):
        keys["overland_n"] = OVERLAND_N[given.tillage]
    if given.tillage and management.settings.tillage_transport_kg_m_yr:  # which was that of the passes that go
        keys["tillage_transport_kg_m_yr"] = None
    # A built-in cover table shows the old practice, so the plants must be simulated.
    simulated, blame = management._replace(cover=None), blame_in(management.name)
    if management.settings.established and management.established_crop == NO_CROP:
        simulated = simulated._replace(established_crop=catalogue.crop_of_key[key_of(management.settings.established)])
    before = farmed(simulated, catalogue, blame)
    after = farmed(simulated._replace(settings=management.settings.model_copy(update=keys)), catalogue, blame)
    same_alleys = grassed_share(before, catalogue) == grassed_share(after, catalogue)
    return None if same_alleys and before.rotation.deeds == after.rotation.deeds else after
