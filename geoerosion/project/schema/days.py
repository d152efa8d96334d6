"""Days of the year, as a calendar of farm work gives them."""

import calendar
import datetime
import re
from typing import Annotated

from pydantic import AfterValidator

MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_NEW_YEAR = datetime.date(2001, 1, 1)


def day_of_year(text: str) -> int:
    """From 0, in a year of 365. It takes a month by name and a day, in either order; numbers alone leave a doubt."""
    words, numbers = re.findall(r"[a-z]{3,}", text.lower()), re.findall(r"\d+", text)
    month = next((index for index, name in enumerate(MONTHS, 1) if words and name.startswith(words[0])), 0)
    if not (month and len(words) == len(numbers) == 1 and 1 <= int(numbers[0]) <= calendar.monthrange(2000, month)[1]):
        raise ValueError("it is not a day of the year")
    return (datetime.date(2001, month, min(int(numbers[0]), calendar.monthrange(2001, month)[1])) - _NEW_YEAR).days


def text_of_day(day: int) -> str:
    date = _NEW_YEAR + datetime.timedelta(int(day))
    return f"{MONTHS[date.month - 1][:3].title()} {date.day}"


def _checked(text: str) -> str:
    day_of_year(text)
    return text


Day = Annotated[str, AfterValidator(_checked)]
