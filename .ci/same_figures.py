"""Fails unless two folders of results agree in their yearly figures."""

import json
import math
import sys
from pathlib import Path

first, second = (json.loads(Path(folder, "summary.json").read_text(encoding="utf-8")) for folder in sys.argv[1:])
figures = {
    name: (value, second[name]) for name, value in first.items() if name.endswith("_yr") and isinstance(value, float)
}
differing = {name: pair for name, pair in figures.items() if not math.isclose(*pair, rel_tol=1e-3)}
if differing or not figures:
    raise SystemExit(f"The figures differ: {differing}")
print(f"{len(figures)} figures agree within 0.1 %")
