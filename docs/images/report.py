"""Photographs the sample's report for docs/report.md: `python -m docs.images.report`. It needs Chromium."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import geoerosion
import sample_dem

FOLDER = Path(__file__).parent
QUIET = ["--no-first-run", *(f"--disable-{name}" for name in ("quic", "background-networking", "component-update"))]


def save_side_by_side(name: str, *pictures: bytes) -> None:
    images = [Image.open(io.BytesIO(picture)) for picture in pictures]
    sheet = Image.new("RGB", (sum(one.width + 16 for one in images), max(one.height for one in images)), "white")
    for number, image in enumerate(images):
        sheet.paste(image, (sum(one.width + 16 for one in images[:number]), 0))
    sheet.quantize(256, Image.Quantize.FASTOCTREE).save(FOLDER / name, optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        geoerosion.run(Path(sample_dem.__file__).parent).save(folder)
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1120, "height": 1100})
        page.goto(Path(folder, "report.html").as_uri())
        page.wait_for_selector("body.ready")
        first = page.locator(".card").first.bounding_box()
        top = {"x": 0, "y": 0, "width": 1120, "height": first["y"] + first["height"] + 8}
        save_side_by_side("report.png", page.screenshot(clip=top))
        page.locator("#map").click(position={"x": 420, "y": 250})
        page.wait_for_timeout(500)
        viewer = page.locator(".viewer").screenshot()
        page.locator(".card button").first.click()
        save_side_by_side("report-field.png", viewer, page.locator("dialog .sheet").screenshot())


if __name__ == "__main__":
    main()
