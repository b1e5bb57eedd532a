"""The rules' messages, in the words of the pages."""

import re

# The rules word their remedies for programs.
_PHRASES = {
    "`budget` with PATCH": "the budget under Settings",
    "`cost.budget` with PATCH": "the cost budget under Settings",
    "PATCH the experiment": "go to Settings",
    " with PATCH": " under Settings",
    " GET /v1/experiments lists those that exist.": "",
    "set allow_duplicates": "tick “Import duplicates too” under Options",
    "set 'decimal' to the file's decimal mark": "choose the decimal mark under Options",
    "set 'decimal'": "choose it under Options",
    "set 'encoding'": "name its encoding under Options",
    " in 'columns'": " under Options",
    " in 'sheet'": " under Options",
    "'columns'": "“Column names”",
    "'encoding' is": "The encoding is",
    "with 'rename'": "in the menus",
    "'blank' can give it one": "Say below what blank cells mean",
    "set 'bad_rows' to skip": "tick “Skip rows that cannot be read”",
    "set 'conflicts' to correct": "tick “The file is right”",
    "Name their plate in 'plate'": "Choose their plate above",
    "'plate' is set, but": "A plate is chosen above, but",
    "and 'plate' is": "and the plate chosen above is",
    "'label' can say which of them it means": "Say below which of them it means",
    "'column' is": "The column with the labels is given as",
    "In `values` of": "In the values of",
    "In `parameters`,": "Among the parameters,",
    "In `objectives`,": "Among the objectives,",
    "`range` of": "The range of",
    "In `outcomes`,": "Among the outcomes,",
    "Give its present value in `fixed`": "Type its present value under Next runs when you ask",
    "report its result with `parameters`": "add its result under Results",
    "Send the whole list with": "Keep",
    "a categorical or ordinal parameter": "a parameter of choices or ordered levels",
    "Change the ask, or the experiment": "Change the options for these runs, or the settings",
    "stay(s) in `outcomes`": "stay(s) under “More about outcomes”",
    "send `relabel` as true": "tick the box that says so",
    "make a new experiment that has this one in `learn_from`": "make a new experiment that learns from this one",
    "say so in `rename`": "put the old name back and use “Rename” below",
    "give that in `rename`": "choose that under “Match names”",
    "give its value in `fixed`": "type its value there",
    "unless `fixed` gives it": "unless its value is typed under “Match names”",
    "Or leave it out of `learn_from`": "Or remove it",
    "Give in its `earlier` the": "Type the",
    "Take it out of `learn_from`": "Take it out under Settings",
    "The point misses": "These settings break",
    "observation(s)": "result(s)",
    "suggestion(s)": "run(s)",
    "Input should be": "It must be",
    "This field is required.": "Fill this in.",
}
_PATTERNS = {
    r", as in rename=HEADER=.*": ".",
    r"(?<=\.) (?=Row \d+[,:]|To take the other rows)": "\n",  # each fault of a file has a line of its own
    r"It must be a valid integer.*": "Type a whole number.",
    r"(?:List|Dictionary|Tuple) should have (at \w+ \d+) items? after validation": r"There must be \1",
    r"String should have (at \w+ \d+ characters?)": r"Use \1",
    r"\((-?\d+)\.0\)": r"(\1)",
    # A form's rows have no numbers, and some may be set aside while the rest are checked.
    r"^`?constraints\[\d+\]`? \(": "The constraint (",
    r"`?\bconstraints\[\d+\]`? \(": "the constraint (",
    r"`parameters\[\d+\]\.when`": "a parameter's condition",
    r"`outcomes\[\d+\]\.(\w+)`": r"an outcome's \1",
    r"`outcome_constraints\[\d+\][.\w]*`": "a limit",
    r"`learn_from\[\d+\][^`]*`": "`learn_from`",
}
_LABELS = {word: f"“{word}”" for word in ("and", "or", "not", "in", "if", "else")} | {
    "low": "“From”",
    "high": "“To”",
    "step": "“Step”",
    "log": "The log scale",
    "values": "“Values”",
    "target": "“Target”",
    "worst_acceptable": "“Worst acceptable”",
    "range": "range",
    "smiles": "SMILES",
    "earlier": "“Value in the runs so far”",
    "outcome_constraints": "The limits",
    "coefficients": "The sum",
    "fixed": "“Hold at”",
    "where": "the condition",
    "same": "“Same in all”",
    "context": "measured, not set",
    "at_most": "“Only so many at once”",
    "outcomes": "“More about outcomes”",
    "fidelity": "the cheap assay",
    "learn_from": "“Learn from”",
    "when": "condition",
    "expected": "“Expected to vary as”",
    "across": "“One recipe for many substrates”",
    "threshold": "“Value to reach”",
    "across.threshold": "“Value to reach”",
    "interchangeable": "“Slots in any order”",
    "cost.run": "the cost of a run",
    "cost.change": "the cost of a change",
    "cost.budget": "the cost budget",
}


def for_people(message: str) -> str:
    for old, new in _PHRASES.items():
        message = message.replace(old, new)
    for pattern, new in _PATTERNS.items():
        message = re.sub(pattern, new, message)
    message = re.sub(r"`?\bconstraints\[(\d+)\][.\w]*`?", lambda found: f"constraint {int(found[1]) + 1}", message)
    return re.sub(r"`([a-z_.]+)`", lambda field: _LABELS.get(field[1], field[1].replace("_", " ")), message)
