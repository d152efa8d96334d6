"""WEPS's irrigation, by date and on demand."""

from collections.abc import Iterator

import numpy as np

from geoerosion.inputs.farming.weps.residue import Row
from geoerosion.inputs.farming.weps.steps import WepsFile
from geoerosion.land.field_work.irrigation import SYSTEMS, irrigation_by
from geoerosion.land.field_work.operations import IRRIGATE
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from gis_io.programs.weps_management import Entry

IRRIGATIONS = (71, 72, 73, 74)
_ON_DEMAND, _STOP = 72, 74


def waterings(file: WepsFile) -> Iterator[tuple[int, Row]]:
    """Each with its day. Irrigation on demand lasts until it is changed, round the end of the rotation."""
    period = file.years * DAYS_IN_YEAR
    switches = [step for step in file.steps if step.code in (_ON_DEMAND, _STOP)]
    ends = [step.day for step in switches[1:]] + [step.day + period for step in switches[:1]]
    for step, end in zip(switches, ends, strict=True):
        if (record := step.process).values.get("on"):
            interval_days = max(1, round(record["interval_days"]))
            when = f"every {interval_days} days" if interval_days > 1 else "each day"
            file.note(record, f"looks {when} at the top metre, not the root zone, and gives its greatest depth")
            row = _watering(record, 1 - record["depleted_share"])
            yield from ((day % period, row) for day in range(step.day, end, interval_days))
    for step in file.steps:
        if step.code in IRRIGATIONS and step.code not in (_ON_DEMAND, _STOP):
            yield step.day, _watering(step.process, np.inf)


def _watering(record: Entry, below_available: float) -> Row:
    """WEPS's depths are net, so water laid on the ground has no tailwater."""
    emitter_mm = record["system"] == 1 if "system" in record.values else record["emitter_mm"]
    system = SYSTEMS["sprinkler" if emitter_mm > 0 else "trickle" if emitter_mm < 0 else "furrow"]
    water = irrigation_by(system, record["depth_mm"], 0.0, 0.0, None)
    return {"action": IRRIGATE, "water": water[:5], "below_available": below_available}
