"""Takes the screenshots of docs/qgis.md in the QGIS desktop, under Xvfb: `python -m docs.images.screenshots`.

Every input is the sample's, so nothing is fetched; the tests' mirror stands by in case.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas as gpd

from geoerosion.cli.plugin import pack_plugin
from geoerosion.numerics.cache import cache_folder
from geoerosion.project.sample import copy_sample

IMAGES = Path(__file__).parent
sys.path.append(str(IMAGES.parents[1] / "tests"))

from fetching.mirror import Mirror  # noqa: E402

with tempfile.TemporaryDirectory() as scratch, Mirror() as mirror:
    copy_sample(folder := Path(scratch))
    (folder / "temporary").mkdir()
    pack_plugin(folder / "plugin.zip")
    fields = gpd.read_file(folder / "fields.gpkg").rename(columns={"management": "crop"})
    nearest = fields.loc[fields.distance(fields.union_all().centroid).nsmallest(9).index, ["crop", "geometry"]]
    nearest.assign(name=[f"Field {number}" for number in range(1, 10)]).to_file(
        folder / "my_fields.gpkg", VERSION="1.3"
    )
    environment = {
        "PATH": os.defpath,
        "HOME": scratch,
        "TMPDIR": str(folder / "temporary"),
        "IMAGES": str(IMAGES),
    }
    environment["GEOEROSION_CACHE_DIR"] = str(cache_folder("kernels").parent)
    (folder / "offline.ini").write_text(
        "[qgis]\ncheckVersion=false\n[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
    )
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1400x900x24",
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--globalsettingsfile",
        folder / "offline.ini",
    ]
    subprocess.run(
        [*command, "--code", IMAGES / "in_qgis.py"],
        cwd=folder,
        env=environment | mirror.environment,
        check=True,
        timeout=900,
    )
