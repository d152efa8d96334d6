"""HTML pages that need nothing but themselves. All text is escaped."""

import base64
import hashlib
import io
import itertools
import math
import numbers
import warnings
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 100
_FOLDER = Path(__file__).parent


class Markup(str):
    """HTML, as against text that is still to be escaped."""


def element(tag: str, *children: str, **attributes: object) -> Markup:
    """`kind` is the class, and an attribute that is True stands alone. Text among the children is escaped."""
    given = {"class" if name == "kind" else name.replace("_", "-"): value for name, value in attributes.items()}
    named = "".join(
        f" {name}" if value is True else f' {name}="{escape(str(value))}"'
        for name, value in given.items()
        if value is not False and value != ""
    )
    inner = "".join(child if isinstance(child, Markup) else escape(child) for child in children)
    return Markup(f"<{tag}{named}>" if tag in ("img", "input") else f"<{tag}{named}>{inner}</{tag}>")


def bullets(texts: Iterable[str]) -> Markup:
    return element("ul", *(element("li", text) for text in texts))


def png_address(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def shown(value: Any) -> str:
    """A value for reading: three significant digits, or a dash for what is missing."""
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, numbers.Integral) or not isinstance(value, numbers.Real):
        return str(value)
    number = round(float(value), 4) + 0  # no negative zero
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"


class Page:
    """Parts in the order in which they are added."""

    def __init__(self, title: str) -> None:
        self._title, self._parts, self._scripts = title, list[str](), list[str]()
        self._styles = [(_FOLDER / "page.css").read_text(encoding="utf-8")]

    def add(self, markup: Markup, folded_under: str = "") -> None:
        self._parts.append(element("details", element("summary", folded_under), markup) if folded_under else markup)

    def include(self, style: str, script: str) -> None:
        """Code, which must hold no text of a user's. Only a document runs it."""
        self._styles.append(style)
        self._scripts.append(script)

    def heading(self, text: str) -> None:
        self.add(element("h2", text))

    def paragraph(self, *texts: str, kind: str = "") -> None:
        self.add(element("p", *texts, kind=kind))

    def alerts(self, title: str, texts: Sequence[str]) -> None:
        if texts:
            self.add(element("div", element("b", title), bullets(texts), kind="alerts", role="note"))

    def tiles(self, figures: Mapping[str, str], notes: Mapping[str, str] = {}) -> None:
        tiles = (
            element("div", name, element("b", text), notes.get(name, ""), kind="tile") for name, text in figures.items()
        )
        self.add(element("div", *tiles, kind="tiles"))

    def items(self, texts: Iterable[str], folded_under: str = "") -> None:
        self.add(bullets(texts), folded_under)

    def table(self, rows: pd.DataFrame, folded_under: str = "", notes: Mapping[str, str] = {}) -> None:
        """`notes` stand under the headings that they name."""
        kinds = ["number" * pd.api.types.is_numeric_dtype(kind) for kind in rows.dtypes]
        head = (element("th", name, notes.get(name, ""), kind=kind) for kind, name in zip(kinds, rows, strict=True))
        body = (
            element("tr", *(element("td", shown(cell), kind=kind) for kind, cell in zip(kinds, row, strict=True)))
            for row in rows.itertuples(index=False)
        )
        self.add(element("div", element("table", element("tr", *head), *body), kind="scroll"), folded_under)

    def figures(self, *figures: "Figure", captions: Sequence[str] = ()) -> None:
        """Side by side, where there is room."""
        framed = (
            element(
                "figure",
                element("img", alt=one.get_suptitle() or one.axes[0].get_title(), src=png_address(png_of(one))),
                element("figcaption", caption) if caption else "",
                style=f"max-width: min(100%, {1.15 * _DPI * one.get_figwidth():.0f}px)",
            )
            for one, caption in itertools.zip_longest(figures, captions)
        )
        self.add(element("div", *framed, kind="figures"))

    def fragment(self) -> str:
        """For a notebook."""
        return f'<style>{self._styles[0]}</style>\n<div class="geoerosion">\n' + "\n".join(self._parts) + "\n</div>"

    def document(self) -> str:
        """Its policy lets the browser run only the included scripts, and fetch nothing."""
        digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in self._scripts)
        allowed = " ".join(f"'sha256-{digest}'" for digest in digests) or "'none'"
        policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src {allowed}"
        return "\n".join(
            [
                '<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8">',
                f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
                '<meta name="viewport" content="width=device-width, initial-scale=1">',
                element("title", self._title),
                *(f"<style>{style}</style>" for style in self._styles),
                '</head>\n<body class="geoerosion"><main>',
                element("h1", self._title),
                *self._parts,
                "</main>",
                *(f"<script>{script}</script>" for script in self._scripts),
                "</body></html>\n",
            ]
        )


def png_of(figure: "Figure") -> bytes:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        if engine := figure.get_layout_engine():  # left to itself, saving lays the figure out twice and draws it twice
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(buffer := io.BytesIO(), format="png", dpi=_DPI, metadata={"Software": None})
    return buffer.getvalue()
