"""How much a management stirs and moves the soil."""

import math

import numpy as np

from geoerosion.inputs.farming.systems import Management
from geoerosion.land.field_work.operations import KILL, PLANT, TILL

# A plough pass at 200 mm then moves 325 kg/m, and plough, disk and cultivator lie in the 400 to 800 kg/m a year
# that Van Oost and others (2006) found with tractors.
_TRANSPORT_KG_M_PER_STIR = 5.0
_MOST_STIR_OF_PERMANENT_COVER = 20.0  # NRCS's limit for no-till (recalled); a roller or a harrow stays below it


def stir_of(management: Management) -> float:
    """NRCS's Soil Tillage Intensity Rating, as the mean for a year. It is NaN for the user's own cover table."""
    passes = management.passes
    return math.nan if passes is None else float(passes.operations["stir"].sum()) / passes.years


def tillage_transport_kg_m_yr(management: Management) -> float:
    """k of Govers and others (1994): the soil moved across a metre of contour in a year, per unit of slope.

    It is NaN for tilled land of which only a cover table tells, unless the management gives its own.
    """
    if (given := management.settings.tillage_transport_kg_m_yr) is not None:
        return given
    if management.passes is None:
        return math.nan if is_tilled(management) else 0.0
    return _TRANSPORT_KG_M_PER_STIR * _stir_of_tillage(management)


def is_tilled(management: Management) -> bool:
    """Whether it is cropland or fallow, even under no-till, or has tilled alleys; not so under permanent cover."""
    if management.settings.tillage_transport_kg_m_yr:
        return True
    if management.passes is None:
        return management.cover is not None and bool(management.cover["tilled_share"].any())
    if management.settings.established:
        return _stir_of_tillage(management) > _MOST_STIR_OF_PERMANENT_COVER
    return bool(np.isin(management.passes.operations["action"], (TILL, PLANT, KILL)).any())


def _stir_of_tillage(management: Management) -> float:
    """A year's mean, without the passes that only drive over the field."""
    assert management.passes is not None
    operations = management.passes.operations
    return float(operations["stir"][operations["action"] == TILL].sum()) / management.passes.years
