"""Prints each dependency of pyproject.toml pinned to its lower bound, as a file of requirements for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"]:
    if not (bound := re.fullmatch(r"([\w.-]+)>=([\d.]+)(,<[\d.]+)?", requirement)):
        raise SystemExit(f"'{requirement}' has no plain lower bound, so it cannot be tested.")
    print(f"{bound[1]}=={bound[2]}")
