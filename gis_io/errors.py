"""Faults in the user's input, and the report that gathers them."""

import contextlib
import difflib
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Fault:
    """What is wrong, where, and what to do about it."""

    file: Path | str
    place: str
    problem: str
    remedy: str

    def __str__(self) -> str:
        where = f"{self.file}, {self.place}" if self.place else str(self.file)
        return f"{where}: {self.problem}. {self.remedy}"


class InputError(ValueError):
    """The input cannot be used. The message has one line per fault, with file, place and remedy."""

    @property
    def faults(self) -> tuple[Fault, ...]:
        return self.args

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def input_error(file: Path | str, place: str, problem: str, remedy: str) -> InputError:
    """An error with one fault."""
    return InputError(Fault(file, place, problem, remedy))


class Alert(str):
    """A warning that must stand out from the notes on defaults."""


ALERT_HEADING = "ATTENTION. These may change the answer:"


def alerts_among(warnings: Iterable[str]) -> list[str]:
    return [warning for warning in warnings if isinstance(warning, Alert)]


def marked(warnings: Iterable[str], alerts: Collection[str]) -> list[str]:
    """The warnings with their rank restored, which JSON does not keep."""
    return [Alert(warning) if warning in alerts else warning for warning in warnings]


def warning_lines(warnings: Collection[str]) -> list[str]:
    """The notes, and then the alerts under a heading of their own."""
    alerts = alerts_among(warnings)
    notes = [f"Warning: {warning}" for warning in warnings if warning not in alerts]
    return notes + (["", ALERT_HEADING, *(f"Warning: {alert}" for alert in alerts)] if alerts else [])


@dataclass
class Report:
    """Faults found so far, every default or estimate that stood in for data, and facts worth showing."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)

    def warn(self, warning: str) -> None:
        """Note a default, an estimate or a choice, such as a sound project has too."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def alert(self, warning: str) -> None:
        """Warn of something that looks wrong and may change the answer."""
        self.warn(warning)
        self.warnings[self.warnings.index(warning)] = Alert(warning)

    def findings(self) -> str:
        """The facts and the warnings, as `check` shows them."""
        return "\n".join([*self.facts, *warning_lines(self.warnings)])

    @contextlib.contextmanager
    def collecting(self) -> Iterator[None]:
        """Record an InputError and carry on after the block, so that one pass finds every fault."""
        try:
            yield
        except InputError as error:
            self.faults += [fault for fault in error.faults if fault not in self.faults]

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults)


def suggestion(given: str, choices: Iterable[str]) -> str:
    """A remedy that names the nearest choice, or else lists them."""
    choices = list(choices)
    nearest = difflib.get_close_matches(given.lower(), choices, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {listed(choices, 30)}."


def listed(items: Iterable[object], most: int = 8) -> str:
    """Items joined by commas, cut short if there are many."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def require_file(path: Path) -> None:
    """Refuse a path at which there is nothing."""
    if path.exists():
        return
    neighbours = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    nearest = difflib.get_close_matches(path.name, neighbours, n=1, cutoff=0.75)
    remedy = (
        f"Did you mean '{nearest[0]}'?" if nearest else "Check the path; in a project file it is relative to that file."
    )
    raise input_error(path, "", "there is no such file", remedy)
