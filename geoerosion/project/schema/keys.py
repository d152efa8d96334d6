"""What the sections of a project file are made of. A key's description completes the sentence "Give ..."."""

import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

FORMAT = 1


def _located(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder", Path.cwd())
    if not path.name or any(ord(character) < 32 for character in str(path)) or len(str(path)) > 1000:
        raise ValueError("it is not a file name; write paths with forward slashes")
    try:
        as_typed = folder / path.expanduser()
        return as_typed if as_typed.exists() else folder / Path(str(path).replace("\\", "/")).expanduser()
    except (OSError, RuntimeError) as error:
        raise ValueError(f"it is not a usable path ({error})") from None


File = Annotated[Path, AfterValidator(_located)]
Files = File | Annotated[list[File], Field(min_length=1)]
Point = tuple[float, float]
Lower = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)


def key(default: Any, description: str, **limits: Any) -> Any:
    return Field(default, description=description, **limits)


def as_list(files: Path | list[Path] | None) -> list[Path]:
    return [files] if isinstance(files, Path) else files or []


def matching(path: Path) -> list[Path]:
    """The files that a * in the name stands for; otherwise, or if there are none, the path itself."""
    pattern = re.sub(r"\*+", "*", path.name.replace("[", "[[]"))
    return sorted(path.parent.glob(pattern) if "*" in path.name else []) or [path]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", validate_assignment=True, allow_inf_nan=False, coerce_numbers_to_str=True)
