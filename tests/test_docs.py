import re

import pytest
import typer

import geoerosion
from docs.references.pages import DOCS, pages, tables
from geoerosion.cli import app

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]


@pytest.mark.parametrize("name", ["outputs.md", "project-file.md"])
def test_a_reference_is_what_the_code_declares(name):
    assert (DOCS / name).read_text(encoding="utf-8") == pages()[name], "run: python -m docs.references"


def test_the_references_leave_out_no_section_or_output():
    bases = {"Section", "MapSection", "PlacedSection", "InCellSection", "TreatmentKeys"}
    whole_files = {"Project", "RotationFile", "PracticesFile"}
    text = "".join(pages().values())
    assert {name for name, table in tables().items() if f"{table}\n" not in text} <= bases | whole_files


def test_the_manual_names_every_command_flag_and_public_name():
    text, commands = (DOCS / "usage.md").read_text(encoding="utf-8"), typer.main.get_command(app).commands
    flags = [one.opts[0] for command in commands.values() for one in command.params if one.opts[0].startswith("--")]
    names = [*(f"`geoerosion {name}" for name in commands), *flags, *(f"`{name}" for name in geoerosion.__all__)]
    assert [name for name in names if name not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
