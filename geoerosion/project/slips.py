"""The slips that people make in typing a TOML file, each with its remedy."""

import re
from typing import Any

from geoerosion.project.schema.keys import PASTED_POINT

_TRUE_OR_FALSE = "Write true or false, in lower case and without quotes."
_PLAIN_NUMBER = "Write a plain number, without quotes or a unit"
_NO_UNIT = f"{_PLAIN_NUMBER}; the key's name gives the unit."
_DECIMALS = "Write a number with a point in decimals and no grouping, such as 1250.5"
_A_POINT = "Write a point as two numbers in square brackets, [x, y], without quotes"
_VALUE, _END = r"[=\[,]\s*", r"\s*([,}\]]|$)"
# What the line looks like once its quoted texts are emptied and its comment is cut. The first that fits is taken.
_IN_A_LINE = {
    r"[“”„\u2018\u2019«»]": 'Use straight "quotes"; a word processor makes them curly.',
    r"^\s*(//|;|%|!|--)|\s(//|;\s*\w)": "Start a comment with #.",
    r"^\s*\[+[^\]=,]*\w +\w[^\]=,]*\]": 'Put a name with spaces in quotes, as in [managements."my corn"].',
    r"^\s*(\[\[?[\w.-]+|\[\[[\w.-]+\])\s*$": "Close the heading's brackets.",
    r"""(^|[{,])\s*([\w.-]+|"")\s*:""": "Write = between a key and its value, not a colon.",
    r"^\s*\w+( +\w+)+\s*=": 'Join the words of a key with _, or put a name with spaces in "quotes".',
    r"=\s*$": "Give the key a value, or remove the line.",
    r"""^[^"']*(""[^"']*)*["'][^"']*$""": "Close the quotes, with the kind that opens them.",
    rf"{_VALUE}c?\(": "Write a point or a list in square brackets, as in [x, y].",
    r"=\s*\{\s*[-\d][^=]*\}": f"{_A_POINT}.",
    rf"(?i){_VALUE}(?!(?-i:true|false)\b)\.?(true|false|yes|no|on|off|[tfyn])\.?{_END}": _TRUE_OR_FALSE,
    rf"(?i)=\s*(none|null|nil|na){_END}": "To leave a key unset, remove it.",
    r"=\s*(\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d{4}[-/.]\d\d?([-/.]\d\d?|$))": 'Write a date as "2012-01-31", in quotes.',
    r"^[^{]*=\s*-?\d+(,\d+|( \d{3})+|(,\d{3})+\.\d+)\s*$": f"{_DECIMALS}; and a point as [x, y].",
    r"=\s*-?[\d.]+(\s*[,;]\s*|\s+)-?[\d.]+\s*$|\[\s*-?[\d.]+(\s+|\s*;\s*)-?[\d.]+\s*\]|°\s*[\dNSEW]": f"{_A_POINT}.",
    r"[−–]\s*\d": "Write a minus as a plain hyphen.",
    rf"{_VALUE}-?(\.\d|\d+\.{_END}|0\d+{_END})": "Write a number such as 5 or 0.5, with no bare point or leading 0.",
    r";\s*$|^[^{\[]*=[^{\[]*,\s*$": "Remove the comma or semicolon at the end of the line.",
    r"=\s*-?\d+(\.\d+)?\s*(%|°|[a-zA-Zµ]{1,8}\d?(/\w+)*)\s*([,}]|$)": _NO_UNIT,
    r"=\s*\d+(\.\d+)?\s*[*/+]\s*\d": "Write the result as a plain number.",
    rf"=(.*[=\[,])?\s*(?!(true|false){_END})[A-Za-z./~][^=]*?{_END}": 'Put text and paths in "quotes".',
    r'""\s+""|\}\s*\{': "Put commas between the items of a list.",
}
# Words of the parser's own message, for slips that no one line shows
_IN_THE_PROBLEM = {
    r"Cannot declare|Cannot mutate": "That section appears earlier. Join the two; only [[double brackets]] may repeat.",
    r"Cannot overwrite|Duplicate": "That key or section is set earlier. Keep one of the two.",
    r"Unclosed array": "Put a comma after each item of the list that starts here or above, and close it with ].",
    r"Unclosed inline": "Put commas between the keys within { }, and close it on the same line.",
}
_OTHERWISE = 'Write each setting as key = value, with text in straight "quotes" and a point in decimals.'


def syntax_remedy(problem: str, line: str) -> str:
    """For the line that the parser refused."""
    bare = re.sub(r""""[^"]*"|'[^']*'|(#.*)""", lambda match: "" if match[1] else '""', line[:500]).rstrip()
    by_problem = next((remedy for words, remedy in _IN_THE_PROBLEM.items() if re.search(words, problem)), None)
    if re.search(r'"[^"]*\\', line):
        return "Write paths with forward slashes, or put them in 'single quotes'."
    by_line = next((remedy for slip, remedy in _IN_A_LINE.items() if re.search(slip, bare)), None)
    return (by_line or by_problem if problem.startswith("Unclosed") else by_problem or by_line) or _OTHERWISE


def value_remedy(name: str, kind: str, value: Any) -> str:
    """For text where a key of that `kind` of type needs something else. Empty if the slip is not known."""
    if not isinstance(value, str):
        return ""
    if kind.startswith("tuple") or "tuple[float, float]" in kind:
        return f"{_A_POINT}; degrees are decimal, longitude first." if PASTED_POINT.fullmatch(value) else ""
    if re.fullmatch(r"<class 'bool'>|bool \| None", kind):
        return _TRUE_OR_FALSE
    if not re.fullmatch(r"<class '(float|int)'>|(float|int) \| None", kind):
        return ""
    if re.fullmatch(r"\s*-?\d+([, ]\d+)+(\.\d+)?\s*", value):
        return f"{_DECIMALS}."
    if re.fullmatch(r"\s*-?[\d.,]+\s*%\s*", value):
        return f"{_PLAIN_NUMBER}. Shares and slopes are fractions, so 5 % is 0.05."
    if re.fullmatch(r"\s*[$€£]?-?[\d.,]+\s*[^\d\s.,].*|[$€£].*", value):
        return f"{_PLAIN_NUMBER}. Convert it first if it is not in the unit that {name} has."
    return ""
