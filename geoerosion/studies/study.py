"""What `compare`, `calibrate`, `ensemble` and `place` return."""

import json
import os
import textwrap
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import geopandas as gpd
import pandas as pd

from geoerosion.numerics.records import Array
from geoerosion.project.schema.project import Project
from geoerosion.project.variants import project_text
from geoerosion.reports import trust
from geoerosion.reports.assumptions import add_alerts, add_assumptions, add_warnings
from geoerosion.reports.farm.fields import Plan, farm_of
from geoerosion.reports.farm.opening import add_verdict
from geoerosion.reports.farm.runs import add_fields_of_runs
from geoerosion.reports.gis_files import write_layers, write_maps, write_qgis
from geoerosion.reports.report import add_farm, extent_of
from geoerosion.reports.styling import layer_renderers
from geoerosion.reports.units import units_of
from geoerosion.result import Result
from geoerosion.results.folder import REPORT_FILE, STUDY_FILE
from geoerosion.results.registry import MAPS, MapOutput
from geoerosion.studies.folder import PROJECT_FILE, checksum, claim_study_folder
from geoerosion.studies.registry import labelled
from geoerosion.version import __version__
from gis_io.display.pages import Page, png_of, shown
from gis_io.display.qgis_project import ProjectLayer
from gis_io.display.styles import categorized_renderer, qml
from gis_io.errors import alerts_among, suggestion
from gis_io.folders import files_in, folder_name, publishing
from gis_io.tables import column_key, write_table
from gis_io.vectors import write_geopackage

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMAT = 1
_HEADING_WIDTH = 11


class Chart(NamedTuple):
    draw: Callable[["Axes"], None]
    inches: tuple[float, float] = (6.4, 3.8)


class Telling(NamedTuple):
    """How a study is shown."""

    title: str
    findings: list[str]
    excerpts: list[pd.DataFrame]  # of its tables, short enough to read
    charts: dict[str, Chart]
    maps: Mapping[str, tuple[Array, MapOutput]] = {}
    featured_maps: Sequence[str] = ()  # in the report
    layer_colours: Mapping[str, str] = {}  # by practice, if the main table has shapes


class Study:
    """The answer of `compare`, `calibrate`, `ensemble` or `place`. docs/studies.md lists what each one holds."""

    def __init__(
        self,
        summary: dict[str, Any],
        tables: dict[str, pd.DataFrame],
        results: dict[str, Result],
        project: Project | None,
        telling: Telling,
    ) -> None:
        self._base = next(iter(results.values()))
        made_by = {name: self._base.summary[name] for name in ("settings", "inputs")}
        warnings = [*summary.get("warnings", []), *self._base.summary["warnings"]]
        # A run's alert may have been given the run's name in front.
        of_runs = tuple(alert for result in results.values() for alert in result.summary["alerts"])
        alerts = [one for one in warnings if one in alerts_among(warnings) or one.endswith(of_runs)]
        doubts = {"warnings": warnings, "alerts": alerts}
        self._summary = {"format": FORMAT, "version": __version__, **summary, **doubts, **made_by}
        self._units = units_of(self._summary)
        self._tables, self._results, self._project, self._telling = tables, results, project, telling

    @property
    def summary(self) -> dict[str, Any]:
        """The content of study.json."""
        return self._summary

    @property
    def table(self) -> pd.DataFrame:
        """The main one of `tables`."""
        return next(iter(self._tables.values()))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each is saved as a CSV of its name."""
        return self._tables

    @property
    def results(self) -> dict[str, Result]:
        """The full runs, by name. Each is saved in a subfolder."""
        return self._results

    @property
    def project(self) -> Project:
        """The project with the fitted values, or with the plan."""
        if self._project is None:
            raise AttributeError("Only `calibrate` and `place` give a project.")
        return self._project

    def map(self, name: str) -> Array:
        """A map as a north-up array, NaN outside the basin."""
        return self._map(name)[0]

    def plot(self, name: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a chart or a map, by default the main chart, on `ax` or on a new figure, and return the axes."""
        return self._draw(name or next(iter(self._telling.charts)), ax, on_screen=True)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the files. An earlier study in the folder is replaced only if all goes well; other files stay."""
        folder, kind = Path(folder), self.summary["study"]
        with publishing(folder, claim_study_folder(folder, kind), costly=True) as draft:
            for name, rows in self._tables.items():
                write_table(draft / f"{name}.csv", rows.drop(columns="geometry", errors="ignore"))
            for name, result in self._results.items():
                subfolder = folder_name(column_key(name))
                (draft / subfolder).mkdir()
                result._write_all(draft / subfolder, folder / subfolder)
            if self._project:
                text = project_text(self._project, folder, f"Written by `geoerosion {kind}`; see {REPORT_FILE}.")
                (draft / PROJECT_FILE).write_text(text, encoding="utf-8")
            self._write_gis(draft, folder)
            for name in self._telling.charts:
                (draft / f"{name}.png").write_bytes(png_of(self._figure(name)))
            (draft / REPORT_FILE).write_text(self._report(), encoding="utf-8")
            listing = {"project_sha256": checksum(draft / PROJECT_FILE), "files": [*files_in(draft), STUDY_FILE]}
            (draft / STUDY_FILE).write_text(json.dumps(self.summary | listing, indent=2) + "\n", encoding="utf-8")

    def _map(self, name: str) -> tuple[Array, MapOutput]:
        maps = self._telling.maps
        for key in (column_key(name), f"{column_key(name)}_{self._base._numbers.loss_map}"):
            if key in maps:
                return maps[key]
        raise ValueError(f"There is no map '{name}'. {suggestion(name, [*maps, *self._telling.charts])}")

    def _draw(self, name: str, axes: "Axes | None", on_screen: bool) -> "Axes":
        from geoerosion.reports import charts, map_plots  # matplotlib is slow to import

        if chart := self._telling.charts.get(name):
            axes = axes or map_plots.new_axes(chart.inches, on_screen)
            axes.spines[["top", "right"]].set_visible(False)
            chart.draw(axes)
            charts.convert_axes(axes, self._units)
            return axes
        (values, output), canvas = self._map(name), self._base._numbers.described_map("water_erosion", None)[1]
        axes = axes or map_plots.new_axes(map_plots.map_inches(canvas), on_screen)
        return map_plots.draw_map(*self._units.map(values, output), canvas, self._layers_under(name), axes)

    def _layers_under(self, name: str) -> dict[str, gpd.GeoDataFrame]:
        """Those of the run that a map is about, so that its new ponds and windbreaks show."""
        runs = [run for run in self._results if f"{column_key(name)}_".startswith(f"{column_key(run)}_")]
        return (self._results[max(runs, key=len)] if runs else self._base)._layers

    def _figure(self, name: str) -> "Figure":
        return cast("Figure", self._draw(name, None, on_screen=False).figure)

    def _write_gis(self, draft: Path, folder: Path) -> None:
        if not ((canvas := self._base._numbers.canvas) and self._telling.maps):
            return
        layers = self._results.get("plan", self._base)._layers
        layers_shown = write_layers(draft, layers, layer_renderers(layers))
        if colours := self._telling.layer_colours:
            name, renderer = next(iter(self._tables)), categorized_renderer("practice", colours)
            write_geopackage(draft / f"{name}.gpkg", {name: self.table}, {name: qml(renderer)})
            layers_shown.append(ProjectLayer(name.capitalize(), f"{name}.gpkg|layername={name}", renderer))
        relief = {"hillshade": (canvas.maps["hillshade"], MAPS["hillshade"])} if "hillshade" in canvas.maps else {}
        maps = write_maps(
            draft, ((name, *rest) for name, rest in {**relief, **self._telling.maps}.items()), canvas.grid
        )
        for name in [] if colours else self._telling.featured_maps[:1]:
            maps[name] = maps[name]._replace(shown=True)
        write_qgis(draft, folder, self._telling.title, [*layers_shown, *maps.values()], canvas.grid)

    def _plan(self) -> Plan | None:
        if self.summary["study"] != "place":
            return None
        return Plan(
            self._results["plan"]._numbers,
            self._tables["plan"],
            self.summary.get("unreachable_fields", ()),
            self._telling.maps.get("plan"),
            " a year" * (self.summary["objective"] == "tolerance"),
        )

    def _report(self) -> str:
        page, farm = Page(self._telling.title), farm_of(self._base._numbers, self._plan())
        page.paragraph(extent_of(self._base.summary), kind="quiet")
        if farm.plan:
            add_verdict(page, farm)
        add_alerts(page, self.summary)
        if farm.plan and farm.fields:
            add_farm(page, farm)
            page.heading("The plan in figures")
        page.items(self._findings())
        for rows in self._excerpts():
            page.table(rows, notes=trust.badges(rows.select_dtypes("number"), farm.has_wind))
        page.figures(*map(self._figure, self._telling.charts))
        maps = self._telling.featured_maps
        captions = [trust.caption("erosion", farm.has_wind) if name != "plan" else "" for name in maps]
        page.figures(*map(self._figure, maps), captions=captions)
        if farm.plan and not farm.fields:
            add_farm(page, farm)
        if not farm.plan and "fields" in self._tables:
            add_fields_of_runs(page, self._tables["fields"], self._units)
        trust.add_trust(page, trust.kinds_in(farm.numbers), self._units)
        add_assumptions(page, self.summary)
        return page.document()

    def _findings(self) -> list[str]:
        return [self._units.sentence(text, names=self._results) for text in self._telling.findings]

    def _excerpts(self) -> list[pd.DataFrame]:
        return [self._units.table(labelled(rows)) for rows in self._telling.excerpts]

    def __repr__(self) -> str:
        return "\n\n".join([*map(_as_text, self._excerpts()), "\n".join(self._findings())])

    def _repr_html_(self) -> str:
        page = Page(self._telling.title)
        add_alerts(page, self.summary)
        page.items(self._findings())
        for rows in self._excerpts():
            page.table(rows)
        page.figures(*map(self._figure, [*self._telling.charts][:1]))
        add_warnings(page, self.summary)
        return page.fragment()


def _as_text(rows: pd.DataFrame) -> str:
    """Headings are wrapped, so that the table fits a terminal."""
    rows = rows.map(shown)
    headings = [textwrap.wrap(name, _HEADING_WIDTH, break_long_words=False) for name in rows]
    lines = [[*[""] * (max(map(len, headings)) - len(words)), *words] for words in headings]
    return str(pd.DataFrame([*zip(*lines, strict=True), *rows.to_numpy()]).to_string(index=False, header=False))
