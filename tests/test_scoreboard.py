"""`python -m validation --check` holds the page to the model. These hold the check, and the README to the page."""

import importlib

import pytest

from validation import page, scoreboard
from validation.scores import Figure, Scores, at_least, nse, share_within

EMPTY_PAGE = "Before\n<!-- scoreboard: flow -->\n<!-- end -->\nAfter\n"


def blocks(value):
    return page.blocks_of("flow", Scores([Figure("NSE of 12 basins", value, at_least(0.55), -0.41, "mean flow")]))


def test_a_page_is_rewritten_only_between_its_marks():
    written = page.with_blocks(page.with_blocks(EMPTY_PAGE, blocks(0.1)), blocks(0.64))
    assert written.startswith("Before\n") and written.endswith("<!-- end -->\nAfter\n")
    assert "| NSE of 12 basins | 0.64 | at least 0.55 | yes | −0.41 (mean flow) |\n<!-- end" in written


@pytest.mark.parametrize(
    ("claimed", "found", "holds"), [(0.64, 0.634, True), (0.64, 0.6, False), (0.55, 0.549, False), (0.4, 0.3, False)]
)
def test_a_figure_that_falls_below_the_page_fails_the_check(claimed, found, holds):
    assert (page.false_claims(page.with_blocks(EMPTY_PAGE, blocks(claimed)), blocks(found)) == []) == holds


def test_a_table_that_the_page_lacks_fails_the_check():
    assert page.false_claims("No marks", blocks(0.64))


def test_the_readme_repeats_the_pages_own_figures():
    text, readme = (path.read_text(encoding="utf-8") for path in (scoreboard.PAGE, scoreboard.README))
    assert page.headlines(text, scoreboard.HEADLINES)["headlines"] in readme
    assert all(f"| {opening}" in readme for opening in scoreboard.HEADLINES)


@pytest.mark.parametrize("section", scoreboard.SECTIONS)
def test_every_section_is_on_the_page(section):
    assert callable(importlib.import_module(f"validation.{scoreboard.SECTIONS[section]}.{section}").score)
    assert f"<!-- scoreboard: {section}" in scoreboard.PAGE.read_text(encoding="utf-8")


def test_the_measures_on_worked_examples():
    assert nse([2, 3, 4, 5, 6], [1, 2, 3, 4, 5]) == pytest.approx(0.5)
    assert share_within([0.4, 0.5, 1, 2, 2.1], 2) == pytest.approx(0.6)
