"""The commands."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

import geoerosion
from geoerosion.cli import studies
from geoerosion.cli.messages import show_findings, warnings_around
from geoerosion.cli.options import OutFolder, ProjectFile
from gis_io.errors import ALERT_HEADING

if TYPE_CHECKING:
    import pandas as pd


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        """No command reads the keyboard, so typer must not take a file that ends early for Ctrl-D."""
        try:
            return super().invoke(ctx)
        except EOFError as error:
            raise RuntimeError("a file ended early") from error


app = typer.Typer(
    cls=_Commands,
    help="Maps of soil loss by water and wind from a DEM, soils, land use and weather.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

DemFile = Annotated[Path, typer.Argument(metavar="DEM", help="A raster of heights.")]
Crs = Annotated[str | None, typer.Option(help="The DEM's CRS, such as EPSG:32614, if the file has none.")]
ThreadCount = Annotated[int | None, typer.Option(min=1, max=1024, metavar="N", help="Default: all cores.")]


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"geoerosion {geoerosion.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print progress, warnings and faults as lines of JSON, for a program.")
    ] = False,  # `entry.main` acts on it, as it must cover the faults in the arguments too
) -> None:
    pass


@app.command()
def demo(folder: Annotated[Path, typer.Argument(metavar="DIR")], threads: ThreadCount = None) -> None:
    """Copy the sample project into DIR and run it into DIR/results."""
    from geoerosion.project.sample import copy_sample

    copy_sample(folder)
    run(folder / "project.toml", folder / "results", threads)


@app.command()
def init(
    dem: DemFile,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")] = Path("project.toml"),
    crs: Crs = None,
) -> None:
    """Write a commented project.toml to start from."""
    from geoerosion.inputs.template import write_template

    target = out / "project.toml" if out.is_dir() or not out.suffix else out
    write_template(dem, crs, target)
    typer.echo(f"Wrote {target}. Set the lines marked CHANGE ME, then: geoerosion check {target}")


@app.command()
def check(project: ProjectFile) -> None:
    """List every fault in the inputs, and each map's coverage."""
    show_findings(findings := geoerosion.check(project))
    typer.echo("No faults found." + " Look into the warnings under ATTENTION." * (ALERT_HEADING in findings))


@app.command()
def delineate(
    dem: Annotated[list[Path], typer.Argument(metavar="DEM...", help="A raster of heights, or its tiles.")],
    out: OutFolder,
    outlet: Annotated[
        tuple[float, float] | None, typer.Option(metavar="X Y", help="Default: the largest basin.")
    ] = None,
    crs: Crs = None,
    streams: Annotated[Path | None, typer.Option(metavar="FILE", help="Lines to burn into the DEM.")] = None,
    critical_source_area_ha: Annotated[
        float | None, typer.Option(help="The area that starts a channel. Default: 10.")
    ] = None,
    z_unit: Annotated[str | None, typer.Option(metavar="m|ft|dm|cm", help="The unit of the heights.")] = None,
    extent: Annotated[str, typer.Option(metavar="basin|dem|FILE", help="The land, as in a project.")] = "basin",
) -> None:
    """Cut a DEM into cells and reaches."""
    from geoerosion.results.folder import claim_folder

    claim_folder(out, for_run=False)
    delineation = geoerosion.delineate(
        dem if len(dem) > 1 else dem[0],
        outlet=outlet,
        crs=crs,
        streams=streams,
        critical_source_area_ha=critical_source_area_ha,
        z_unit=z_unit,
        extent=extent,
    )
    _deliver(delineation, out)


@app.command()
def run(
    project: ProjectFile,
    out: OutFolder,
    threads: ThreadCount = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="Stop after this day.")] = None,
    save_state: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the state at the end.")] = None,
    resume: Annotated[Path | None, typer.Option(metavar="FILE", help="Go on from a saved state.")] = None,
) -> None:
    """Simulate a project and write its maps and tables."""
    from geoerosion.results.folder import claim_folder

    claim_folder(out, for_run=True)
    _deliver(geoerosion.run(project, threads=threads, until=until, save_state=save_state, resume=resume), out)


@app.command()
def storm(
    project: ProjectFile,
    out: OutFolder,
    rain_mm: Annotated[float | None, typer.Option(metavar="P", help="The 24-hour rain.")] = None,
    return_period_yr: Annotated[float | None, typer.Option(metavar="T", help="Or its return period.")] = None,
    date: Annotated[
        str | None, typer.Option("--date", metavar="DATE", help="Default: in the most erosive month.")
    ] = None,
    moisture: Annotated[str, typer.Option(metavar="dry|average|wet|simulated", help="The soil's.")] = "average",
) -> None:
    """Simulate one design storm, with maps and the outlet's hydrograph."""
    from geoerosion.results.folder import claim_folder

    claim_folder(out, for_run=True)
    _deliver(
        geoerosion.storm(project, rain_mm=rain_mm, return_period_yr=return_period_yr, date=date, moisture=moisture), out
    )


for study in (studies.compare, studies.place, studies.calibrate, studies.ensemble, studies.batch):
    app.command()(study)

importing = typer.Typer(help="Write a project from another program's.", no_args_is_help=True, rich_markup_mode=None)
app.add_typer(importing, name="import")


@importing.command()
def annagnps(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The project's folder, or its master list.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for project.toml and its tables.")],
) -> None:
    """Import an AnnAGNPS project of version 5.5 or 6, and list what is not carried over."""
    from geoerosion.importers.annagnps import import_annagnps

    for note in import_annagnps(folder, out):
        typer.echo(note)
    typer.echo(f"Wrote {out / 'project.toml'}. Next: geoerosion run {out} --out {out / 'results'}")


@app.command("wind-event")
def wind_event(
    cases: Annotated[Path, typer.Argument(metavar="CASES.csv", help="One storm and field per row.")],
    out: Annotated[Path | None, typer.Option(metavar="RESULTS.csv", help="Default: standard output.")] = None,
    frozen: Annotated[bool, typer.Option("--frozen", help="Keep the surface as it starts.")] = False,
    grid: Annotated[str, typer.Option(metavar="default|weps", help="weps: USDA's grid and time step.")] = "default",
    equations: Annotated[
        str, typer.Option(metavar="current|1995", help="Today's USDA program, or its 1995 description.")
    ] = "current",
) -> None:
    """Run single wind storms on rectangular fields. Losses are in kg/m2."""
    from gis_io.folders import require_replaceable

    if out:
        require_replaceable(out, [cases])
    _show_table(geoerosion.wind_event(cases, frozen=frozen, grid=grid, equations=equations), out)


@app.command()
def weather(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Weather files, or one project file.")],
    out: Annotated[Path | None, typer.Option(metavar="CSV", help="Default: standard output.")] = None,
    unit: Annotated[
        list[str] | None, typer.Option(metavar="NAME=UNIT", help="Such as precip=in or temperature=F.")
    ] = None,
    column: Annotated[list[str] | None, typer.Option(metavar="NAME=HEADER", help="Such as precip=Rain.")] = None,
    station: Annotated[str | None, typer.Option(help="If a file has several.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The worksheet. Default: all that continue the longest.")] = None,
    day_first: Annotated[bool | None, typer.Option("--day-first/--month-first", help="How to read 03/04/2012.")] = None,
    hourly: Annotated[bool, typer.Option("--hourly", help="Show the hourly wind instead.")] = False,
) -> None:
    """Show what is understood of weather files, as our own daily CSV."""
    from geoerosion.cli.weather import understood
    from gis_io.errors import Report
    from gis_io.folders import require_replaceable

    if out:
        require_replaceable(out, files)
    options = {"units": unit or [], "columns": column or [], "station": station, "sheet": sheet, "day_first": day_first}
    table = understood(files, options, hourly, report := Report())
    for fact in report.facts:
        typer.echo(fact, err=True)
    with warnings_around(report.warnings):
        _show_table(table, out)


def _show_table(table: "pd.DataFrame", out: Path | None) -> None:
    from gis_io.folders import write_text
    from gis_io.tables import table_text

    if out:
        write_text(out, table_text(table))
    else:
        typer.echo(table_text(table), nl=False)


def _deliver(result: "geoerosion.Delineation", folder: Path) -> None:
    result.save(folder)
    with warnings_around(result.summary["warnings"]):
        typer.echo(f"{result!r}\nResults are in {folder}")
        if isinstance(result, geoerosion.Result):
            typer.echo("Open report.html there in a browser, or project.qgz in QGIS.")
