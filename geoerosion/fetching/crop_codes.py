"""What the classes of the Cropland Data Layer are in a management's list of crops. The pairing is model-labelled."""

from geoerosion import data

_CROPS = {
    1: "corn", 2: "cotton", 3: "rice", 4: "sorghum", 5: "soybean", 6: "sunflower", 10: "peanut", 11: "tobacco",
    12: "sweet corn", 13: "corn", 21: "spring barley", 22: "durum wheat", 23: "spring wheat", 24: "winter wheat",
    27: "rye", 28: "oats", 29: "pearl millet", 31: "spring canola", 32: "flax", 34: "winter rapeseed",
    41: "sugar beet", 42: "dry bean", 43: "potato", 46: "sweet potato", 48: "watermelon", 49: "onion", 50: "cucumber",
    52: "lentil", 53: "field pea", 54: "tomato", 205: "triticale", 206: "carrot", 214: "broccoli", 216: "bell pepper",
    227: "lettuce", 229: "pumpkin", 243: "cabbage",
    26: "winter wheat/soybean", 225: "winter wheat/corn", 226: "oats/corn", 228: "triticale/corn",
    230: "lettuce/durum wheat", 232: "lettuce/cotton", 233: "lettuce/spring barley", 234: "durum wheat/sorghum",
    235: "winter barley/sorghum", 236: "winter wheat/sorghum", 237: "winter barley/corn", 238: "winter wheat/cotton",
    239: "soybean/cotton", 240: "oats/soybean", 241: "corn/soybean", 254: "winter barley/soybean",
}  # fmt: skip
# The map's name, and the built-in crop that is most like it
STAND_INS = {
    14: ("mint", "spinach"), 25: ("other small grains", "spring wheat"), 30: ("spelt", "winter wheat"),
    33: ("safflower", "sunflower"), 35: ("mustard", "spring canola"), 38: ("camelina", "spring canola"),
    39: ("buckwheat", "oats"), 44: ("other crops", "corn"), 47: ("mixed vegetables", "tomato"),
    51: ("chickpeas", "lentil"), 57: ("herbs", "spinach"), 208: ("garlic", "onion"),
    209: ("cantaloupes", "watermelon"), 213: ("honeydew melons", "watermelon"), 219: ("greens", "spinach"),
    222: ("squash", "pumpkin"), 231: ("lettuce and cantaloupe", "lettuce/watermelon"), 244: ("cauliflower", "broccoli"),
    245: ("celery", "lettuce"), 246: ("radishes", "carrot"), 247: ("turnips", "carrot"),
    248: ("eggplants", "bell pepper"), 249: ("gourds", "pumpkin"),
}  # fmt: skip
_BETWEEN_CROPS = {36: "alfalfa", 58: "red clover", 61: "fallow"}

SOWN = frozenset([*_CROPS.values(), *(crop for _, crop in STAND_INS.values())])
ROTATED = SOWN | frozenset(_BETWEEN_CROPS.values())


def meanings() -> dict[int, str]:
    """By code, a year's crop; or for lasting cover, such as an orchard, the built-in legend's management."""
    lasting = {int(code): management for code, management in data.legends()["cdl"].items()}
    return lasting | _CROPS | {code: crop for code, (_, crop) in STAND_INS.items()} | _BETWEEN_CROPS
