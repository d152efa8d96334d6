"""Runs whole projects against the data in ../shared/data, prints the figures, and writes docs/validation.md."""

import argparse
import importlib
import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from matplotlib.figure import Figure

from validation import page
from validation.reference_data import DATA

DOCS = Path(__file__).parents[1] / "docs"
PAGE, README = DOCS / "validation.md", DOCS.parent / "README.md"
# Each is a module of that package, with `score(folder) -> Scores`. The slowest come first, to keep both cores busy.
SECTIONS = {
    "basins": "measurements",
    "wind_fields": "programs",
    "wind_landscape": "programs",
    "wind_storms": "programs",
    "fields": "measurements",
    "farm": "programs",
    "short_records": "measurements",
    "erosivity": "measurements",
    "crops": "handbooks",
    "cover": "handbooks",
    "chemistry": "handbooks",
    "goodwin": "programs",
    "terrain": "programs",
    "bushland": "measurements",
}
# The README repeats the rows of the page that start with these words.
HEADLINES = (
    "Soil loss of 76 measured fields",
    "Simulated / measured runoff of those fields",
    "Daily flow of",
    "Stations within a factor of 1.5 of the mapped R",
    "Fields within a factor of 2 or",
)


def _blocks(section: str, draws: bool) -> dict[str, str]:
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        scores = importlib.import_module(f"validation.{SECTIONS[section]}.{section}").score(Path(folder))
    for name, draw in scores.plots.items() if draws else ():
        draw(figure := Figure(layout="constrained"))
        figure.savefig(DOCS / "images" / f"{name}.png", dpi=90)
    blocks = page.blocks_of(section, scores)
    print(f"## {section} ({time.perf_counter() - start:.0f} s)\n", *blocks.values(), sep="\n", flush=True)
    return blocks


def main() -> int:
    parser = argparse.ArgumentParser("python -m validation", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"by default all: {', '.join(SECTIONS)}")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if the page's figures are wrong")
    parser.add_argument("--dry-run", action="store_true", help="only print the figures")
    options = parser.parse_args()
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}; choose from {', '.join(SECTIONS)}")
    if not DATA.is_dir():
        print("../shared/data is absent, so there is nothing to score against.")
        return 0 if options.check else 1
    sections, writes = options.sections or list(SECTIONS), not (options.check or options.dry_run)
    with ProcessPoolExecutor(min(2, len(sections)), multiprocessing.get_context("spawn")) as pool:
        parts = pool.map(_blocks, sections, [writes] * len(sections))
        blocks = {name: block for part in parts for name, block in part.items()}
    text, readme = (path.read_text(encoding="utf-8") for path in (PAGE, README))
    if writes:
        PAGE.write_text(text := page.with_blocks(text, blocks), encoding="utf-8")
        README.write_text(page.with_blocks(readme, page.headlines(text, HEADLINES)), encoding="utf-8")
    faults = page.false_claims(text, blocks) if options.check else []
    for fault in faults:
        print(fault, file=sys.stderr)
    return bool(faults)
