"""The rules' messages, in the words of the pages."""

import re

# The rules word their remedies for programs.
_FOR_PEOPLE = {
    "`budget` with PATCH": "the budget under Settings",
    "PATCH the experiment": "go to Settings",
    " GET /v1/experiments lists those that exist.": "",
    "set allow_duplicates": "tick 'Import duplicates too'",
    "set 'decimal' to the file's decimal mark": "choose the decimal mark under Options",
    "set 'decimal'": "choose it under Options",
    "set 'encoding'": "name its encoding under Options",
    " in 'columns'": " under Options",
    " in 'sheet'": " under Options",
    "'columns'": "The list of column names",
}


def for_people(message: str) -> str:
    for old, new in _FOR_PEOPLE.items():
        message = message.replace(old, new)
    return re.sub(r"`(\w+)`", lambda field: field[1].replace("_", " "), message)
