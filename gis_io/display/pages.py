"""HTML pages that need nothing but themselves. All text is escaped."""

import base64
import io
import math
import numbers
import warnings
from collections.abc import Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 100
# Every rule is under one class, so that a notebook's own look is left alone.
_STYLE = """
.geoerosion { font: 15px/1.5 system-ui, sans-serif; max-width: 1180px; margin: auto; padding: 0 16px 24px }
.geoerosion h1 { font-size: 1.7em; margin: .8em 0 .1em }
.geoerosion h2 { font-size: 1.25em; margin: 1.6em 0 .4em; border-bottom: 1px solid #8885 }
.geoerosion p, .geoerosion li { max-width: 62em; overflow-wrap: anywhere }
.geoerosion .tiles { display: flex; flex-wrap: wrap; gap: 10px; margin: 14px 0 }
.geoerosion .tile { flex: 1 1 130px; padding: 8px 12px; background: #8882; border-radius: 6px; font-size: .85em }
.geoerosion .tile b { display: block; font-size: 1.45em; white-space: nowrap }
.geoerosion .figures { display: flex; flex-wrap: wrap; gap: 12px; align-items: start }
.geoerosion .figures img { flex: 1 1 460px; min-width: 0; background: white }
.geoerosion .scroll { overflow-x: auto; margin: 10px 0 }
.geoerosion table { border-collapse: collapse; font-size: .9em; font-variant-numeric: tabular-nums }
.geoerosion th, .geoerosion td { padding: 3px 10px; border-bottom: 1px solid #8884; text-align: left }
.geoerosion th { vertical-align: bottom }
.geoerosion .number { text-align: right }
.geoerosion summary { cursor: pointer; margin: 8px 0 }
@media print { .geoerosion h2 { break-after: avoid } .geoerosion img, .geoerosion tr { break-inside: avoid } }
"""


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
        self._title, self._parts = title, list[str]()

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def tiles(self, figures: Mapping[str, str]) -> None:
        tiles = (f'<div class="tile">{escape(name)}<b>{escape(text)}</b></div>' for name, text in figures.items())
        self._parts.append(f'<div class="tiles">{"".join(tiles)}</div>')

    def items(self, texts: Iterable[str], folded_under: str = "") -> None:
        self._add(f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>", folded_under)

    def table(self, rows: pd.DataFrame, folded_under: str = "") -> None:
        kinds = [' class="number"' * pd.api.types.is_numeric_dtype(kind) for kind in rows.dtypes]

        def line(tag: str, cells: Iterable[Any]) -> str:
            texts = (f"<{tag}{kind}>{escape(shown(cell))}</{tag}>" for kind, cell in zip(kinds, cells, strict=True))
            return f"<tr>{''.join(texts)}</tr>"

        body = "".join(line("td", row) for row in rows.itertuples(index=False))
        self._add(f'<div class="scroll"><table>{line("th", rows.columns)}{body}</table></div>', folded_under)

    def figures(self, *figures: "Figure") -> None:
        """Side by side, where there is room."""
        images = (
            f'<img alt="{escape(one.get_suptitle() or one.axes[0].get_title())}" '
            f'style="max-width: min(100%, {1.15 * _DPI * one.get_figwidth():.0f}px)" '
            f'src="data:image/png;base64,{base64.b64encode(png_of(one)).decode()}">'
            for one in figures
        )
        self._parts.append(f'<div class="figures">{"".join(images)}</div>')

    def fragment(self) -> str:
        """For a notebook."""
        return f'<style>{_STYLE}</style>\n<div class="geoerosion">\n' + "\n".join(self._parts) + "\n</div>"

    def document(self) -> str:
        return (
            '<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{escape(self._title)}</title><style>{_STYLE}</style></head>\n"
            f'<body class="geoerosion">\n<h1>{escape(self._title)}</h1>\n'
            + "\n".join(self._parts)
            + "\n</body></html>\n"
        )

    def _add(self, markup: str, folded_under: str) -> None:
        self._parts.append(
            f"<details><summary>{escape(folded_under)}</summary>{markup}</details>" if folded_under else markup
        )


def png_of(figure: "Figure") -> bytes:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(buffer := io.BytesIO(), format="png", dpi=_DPI, metadata={"Software": None})
    return buffer.getvalue()
