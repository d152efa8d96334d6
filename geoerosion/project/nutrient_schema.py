"""The keys that describe the soil's nutrients, and those in rain."""

from geoerosion.project.keys import Section


class NutrientsSection(Section):
    pass
