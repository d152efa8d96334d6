"""A run that is made only for its flow and sediment at the gauges, and so is quick."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from geoerosion.engine.setup.model import build_model
from geoerosion.engine.setup.water_rules import is_standard
from geoerosion.engine.simulation import Advance, Simulation
from geoerosion.inputs.loading import Inputs
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import Array, Table
from geoerosion.numerics.threads import Threads
from geoerosion.project.schema.project import Project
from geoerosion.project.variants import nested, overridden
from geoerosion.results.series import site_series
from geoerosion.studies.calibrate.observations import COLUMNS, Observations
from geoerosion.studies.calibrate.scores import residuals
from geoerosion.studies.parameters import Parameter, values_at
from geoerosion.studies.runs import finished

_LAG_DAYS = 120  # for runoff that is still on its way
_COST_OF_TEN_CURVE_NUMBERS = 0.25  # as a share of the misfit


class RecordingDrift(Simulation):
    """Keeps the soil that the wind drops into the reaches."""

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs, build_model(inputs))
        self._blocks_t: list[sparse.csr_array] = []

    def blow(self, surface: Table[Surface], threads: Threads, advance: Advance) -> tuple[Array, Array]:
        drift_t, blown_t_ha = super().blow(surface, threads, advance)
        self._blocks_t.append(sparse.csr_array(drift_t))
        return drift_t, blown_t_ha

    @property
    def drift_t(self) -> sparse.csr_array:
        """By [day, reach]."""
        return sparse.vstack(self._blocks_t, format="csr")


class _ReplayingDrift(Simulation):
    """The wind grid is slow, so its drift is taken from an earlier run."""

    def __init__(self, inputs: Inputs, drift_t: sparse.csr_array) -> None:
        inputs = dataclasses.replace(inputs, weather=dataclasses.replace(inputs.weather, wind=None))
        super().__init__(inputs, build_model(inputs))
        self._drift_t = drift_t

    def blow(self, surface: Table[Surface], threads: Threads, advance: Advance) -> tuple[Array, Array]:
        return self._drift_t[self.days_done : self.days_done + len(surface)].toarray(), np.zeros((0, 0))


@dataclass(frozen=True)
class Trial:
    """From a point in the parameters' unit cube to the residuals there."""

    inputs: Inputs
    drift_t: sparse.csr_array
    parameters: Sequence[Parameter]
    gauges: Sequence[tuple[int, Observations]]  # and the site of each

    def __call__(self, shares: Array) -> Array:
        project = overridden(self.inputs.project, nested(values_at(self.parameters, shares)), "parameters")
        inputs, weather = dataclasses.replace(self.inputs, project=project), self.inputs.weather
        simulation, parts = finished(_ReplayingDrift(inputs, self.drift_t), threads=1), []
        for site, observed in self.gauges:
            days = site_series(simulation, site)
            for variable, values in observed.values.items():
                daily = days[COLUMNS[variable]].to_numpy()
                simulated = observed.matched(variable, daily, weather.dates[weather.warmup_days])
                parts.append(residuals(variable, simulated[np.isfinite(values)], values[np.isfinite(values)]))
        # A gauge hardly tells surface runoff from quick flow through the soil, but soil loss hangs on the difference.
        moved = project.adjustments.curve_number_change - self.inputs.project.adjustments.curve_number_change
        doubt = 1 + _COST_OF_TEN_CURVE_NUMBERS * (moved / 10) ** 2 * is_standard(project)
        return np.concatenate(parts) * np.sqrt(doubt / len(self.gauges))


def trial_of(
    first: RecordingDrift, project: Project, parameters: Sequence[Parameter], gauges: Sequence[tuple[int, Observations]]
) -> Trial:
    """It ends with the observations. Channels do not remember flow, so for flow alone it routes no earlier years."""
    records = [observed for _, observed in gauges]
    inputs = first.inputs.until(max(observed.last_days[-1] for observed in records).item())
    weather, skipped = inputs.weather, 0
    if not (any("sediment" in observed.values for observed in records) or inputs.sources.feedlots):
        first_day = int(np.searchsorted(weather.dates, min(observed.first_days[0] for observed in records)))
        skipped = max(0, first_day - weather.warmup_days - _LAG_DAYS)
    weather = dataclasses.replace(weather, warmup_days=weather.warmup_days + skipped)
    return Trial(
        dataclasses.replace(inputs, project=project, weather=weather), first.drift_t[skipped:], parameters, gauges
    )
