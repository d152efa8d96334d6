"""What the sections of a project file are made of. A key's description completes the sentence "Give ..."."""

import calendar
import datetime
import re
import unicodedata
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from gis_io.dates import AmbiguousDates, parse_times

FORMAT = 1
# Two coordinates as one text: bare, in brackets, as WKT, or in degrees and minutes
PASTED_POINT = re.compile(
    r"(?i)\s*(point)?\s*[(\[]?\s*(([xynsew]|lat|lon)\s*[=:]?\s*)?[-+−]?\d[\d.°º'\u2032\"″]*\s*[nsew]?[,;\s]+"
    r"(([xynsew]|lat|lon)\s*[=:]?\s*)?[-+−]?\d[\d.,°º'\u2032\"″\snsew-]*[)\]]?\s*"
)


def _located(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder", Path.cwd())
    if not path.name or any(ord(character) < 32 for character in str(path)) or len(str(path)) > 1000:
        raise ValueError("it is not a file name; write paths with forward slashes")
    try:
        as_typed = folder / path.expanduser()
        if PASTED_POINT.fullmatch(str(path)) and not as_typed.exists():
            raise ValueError("it is a point in quotes")
        return as_typed if as_typed.exists() else folder / Path(str(path).replace("\\", "/")).expanduser()
    except (OSError, RuntimeError) as error:
        raise ValueError(f"it is not a usable path ({error})") from None


def _day(value: Any, last: bool) -> Any:
    """A year, or a year and a month, stands for its first or its `last` day."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return value
    text = str(value).strip().removesuffix(".0")
    if span := re.fullmatch(r"([0-9]{4})(?:[-/](0?[1-9]|1[0-2]))?", text):
        year, month = int(span[1]), int(span[2] or (12 if last else 1))
        return datetime.date(year, month, calendar.monthrange(year, month)[1] if last else 1)
    try:
        time = parse_times(np.array([text]))[0]
    except AmbiguousDates:
        raise ValueError("it could start with the day or the month") from None
    if np.isnat(time) and not isinstance(value, str):  # pydantic would take it for seconds since 1970
        raise ValueError("it is neither a date nor a year of four digits")
    return value if np.isnat(time) else time.astype("datetime64[D]").item()


FirstDay = Annotated[datetime.date, BeforeValidator(lambda value: _day(value, last=False))]
LastDay = Annotated[datetime.date, BeforeValidator(lambda value: _day(value, last=True))]
File = Annotated[Path, AfterValidator(_located)]
Files = File | Annotated[list[File], Field(min_length=1)]
Point = tuple[float, float]
Lower = BeforeValidator(
    lambda value: unicodedata.normalize("NFKC", value).strip().lower() if isinstance(value, str) else value
)


def key(default: Any, description: str, **limits: Any) -> Any:
    return Field(default, description=description, **limits)


def as_list(files: Path | list[Path] | None) -> list[Path]:
    return [files] if isinstance(files, Path) else files or []


def matching(path: Path) -> list[Path]:
    """The files that a * in the name stands for; otherwise, or if there are none, the path itself.

    As in a shell, a * passes over hidden files, such as macOS's ._NAME.
    """
    pattern = re.sub(r"\*+", "*", path.name.replace("[", "[[]"))
    hidden = () if pattern.startswith((".", "~")) else (".", "~$")
    files = path.parent.glob(pattern) if "*" in path.name else []
    return sorted(file for file in files if not file.name.startswith(hidden)) or [path]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", validate_assignment=True, allow_inf_nan=False, coerce_numbers_to_str=True)
