"""What the charts of the studies share."""

from typing import Any

GREY = "#b5b5b5"
BESIDE: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False, "fontsize": "small"}
