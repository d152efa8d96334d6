"""The USDA texture class that a survey's abbreviation or longer name stands for."""

import re

from gis_io.text import key_of

_SPELLINGS = {
    "sand": "s sa cos fs vfs",
    "loamy sand": "ls lsa losa lcos lfs lvfs",
    "sandy loam": "sl sal salo cosl fsl vfsl",
    "loam": "l lo",
    "silt loam": "sil silo zl siltyloam",
    "silt": "si z",
    "sandy clay loam": "scl sacllo",
    "clay loam": "cl cllo clayeyloam",
    "silty clay loam": "sicl sicllo zcl siltclayloam",
    "sandy clay": "sc sac",
    "silty clay": "sic zc siltclay",
    "clay": "c hc",
}
_CLASS_OF = {
    spelling: name for name, others in _SPELLINGS.items() for spelling in (name.replace(" ", ""), *others.split())
}
# The size of the sand and the stones do not change the class.
_MODIFIERS = re.compile(
    r"\b(very|extremely|fine|coarse|medium|light|heavy|gravelly|cobbly|stony|channery|(gr|cb|st|cn)[vx]?)\b|[\W_]"
)
# Clay, sandy clay and silty clay in the two-letter notation, but loams in the USDA's
_AMBIGUOUS = ("Cl", "SaCl", "SiCl")


def texture_class(text: str) -> str | None:
    """None if it is no class, or could be either of two."""
    return None if text.strip() in _AMBIGUOUS else _CLASS_OF.get(_MODIFIERS.sub("", key_of(text)))
