"""The commented project file that `geoerosion init` writes."""

import json
import string
import textwrap
import tomllib
from pathlib import Path

from geoerosion import data
from geoerosion.project.variants import relative_name
from gis_io.errors import input_error
from gis_io.folders import require_writable
from gis_io.grid import located_crs, parse_crs
from gis_io.rasters import open_raster


def write_template(dem: Path, crs: str | None, target: Path) -> None:
    """Write a project to start from. An existing file is left alone."""
    if target.exists():
        raise input_error(target, "", "it already exists", "Edit it, or name another file with --out.")
    with open_raster(dem) as source:
        bounds, declared = source.bounds, located_crs(source.crs)
    chosen = parse_crs(crs, dem, "--crs") if crs else declared
    crs_line = f"crs = {json.dumps(crs)}" if crs else '# crs = "EPSG:32614"               # only if the DEM has none'
    if chosen is None:
        crs_line = '# crs = "EPSG:32614"               # CHANGE ME: this DEM has no CRS of its own'
    managements = ", ".join(tomllib.loads((data.FOLDER / "managements.toml").read_text(encoding="utf-8")))
    numbers = {
        "west": bounds.left,
        "east": bounds.right,
        "south": min(bounds.bottom, bounds.top),
        "north": max(bounds.bottom, bounds.top),
        "x": (bounds.left + bounds.right) / 2,
        "y": (bounds.bottom + bounds.top) / 2,
    }
    text = string.Template((data.FOLDER / "project_template.toml").read_text(encoding="utf-8")).substitute(
        {name: f"{number:.8g}" for name, number in numbers.items()},
        dem=json.dumps(relative_name(dem, target.parent), ensure_ascii=False),
        crs=" ".join(chosen.name.split()) if chosen else "an unknown CRS",
        crs_line=crs_line,
        managements="\n#   ".join(textwrap.wrap(managements, 80, break_on_hyphens=False)),
    )
    require_writable(target.parent)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(text, encoding="utf-8")
