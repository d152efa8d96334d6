"""What the classes of the Cropland Data Layer are in a management's list of crops. The pairing is model-labelled."""

import functools

from geoerosion import data
from geoerosion.inputs.farming.bases import built_in
from geoerosion.project.schema.farming import CropSection

# The built-in legend gives these classes a whole rotation, but here each stands for one year.
_ONE_YEAR = {
    1: "corn", 5: "soybean", 13: "corn", 24: "winter wheat", 44: "corn", 47: "tomato", 57: "spinach", 245: "lettuce",
    26: "winter wheat/soybean", 225: "winter wheat/corn", 226: "oats/corn", 228: "triticale/corn",
    230: "lettuce/durum wheat", 231: "lettuce/watermelon", 232: "lettuce/cotton", 233: "lettuce/spring barley",
    234: "durum wheat/sorghum", 235: "winter barley/sorghum", 236: "winter wheat/sorghum", 237: "winter barley/corn",
    238: "winter wheat/cotton", 239: "soybean/cotton", 240: "oats/soybean", 241: "corn/soybean",
    254: "winter barley/soybean",
}  # fmt: skip
BETWEEN_CROPS = frozenset({"alfalfa", "red clover", "meadow", "fallow"})
# The map's names of the classes that take a similar crop
STAND_INS = {
    14: "mint", 25: "other small grains", 30: "spelt", 35: "mustard", 38: "camelina", 44: "other crops",
    47: "mixed vegetables", 56: "hops", 57: "herbs", 207: "asparagus", 208: "garlic", 209: "cantaloupes",
    213: "honeydew melons", 219: "greens", 224: "vetch", 244: "cauliflower", 245: "celery", 246: "radishes",
    247: "turnips", 248: "eggplants", 249: "gourds", 250: "cranberries",
}  # fmt: skip


@functools.cache
def meanings() -> dict[int, str]:
    """By code, a year's crop; or for lasting cover, such as an orchard, a built-in management."""
    return {int(code): management for code, management in data.legends()["cdl"].items()} | _ONE_YEAR


@functools.cache
def sown() -> frozenset[str]:
    """The meanings that are a year of annual crops."""
    annuals = {name for name, crop in built_in("crops", CropSection).items() if crop.kind.endswith("annual")}
    return frozenset(name for name in meanings().values() if annuals.issuperset(name.split("/")))
