"""The keys that say where a project's data came from."""

from typing import Annotated

from pydantic import BeforeValidator

from geoerosion.project.schema.keys import Section, key
from gis_io.errors import Report


class CreditSection(Section):
    what: str = key(..., 'the input, such as "Terrain"')
    source: str = key(..., "the data set and who provides it")
    date: Annotated[str, BeforeValidator(str)] = key("", "the day on which it was obtained")
    credit: str = key("", "the credit line that its licence asks for")
    note: str = key("", "a doubt about it, which every run repeats as a warning")
    alert: bool = key(False, "true if that doubt may change the answer much, so that its warning stands out")


def repeat_notes(credits: list[CreditSection], report: Report) -> None:
    for entry in credits:
        if entry.note:
            (report.alert if entry.alert else report.warn)(f"{entry.what}: {entry.note}")
