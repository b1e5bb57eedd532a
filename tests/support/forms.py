"""The form that defines an experiment, filled in and read without a server."""

from telescope_app.dashboard.forms import changes, checking, definitions
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.wording import for_people
from telescope_app.schemas.experiments import Experiment


def stored(definition, observations=1, **changes):
    document = definition.model_dump() | changes
    return Experiment(**document, created_at="2026-01-01T00:00Z", observations=observations, pending=0, budget_left=1)


def change_of(form, experiment):
    """What saving the form would send, once its read-back is confirmed."""
    for _ in range(2):
        with form.attempt():
            change = changes.read_change(form, experiment)
            return change and change.model_dump(exclude_unset=True)
        form.typed["confirmed"] = form.confirmation
    return None


def marks(form):
    found = {form.prefix + name: for_people(message) for name, message in form.errors.items()}
    for group, rows in form.parts.items():
        for index, row in enumerate(rows):
            found |= {f"{group}[{index}].{name}": for_people(message) for name, message in row.errors.items()}
    return found


def created(*rows, **typed):
    """The form for a new experiment after it was sent, and its definition if it was taken."""
    form = Form({"name": "e"} | typed)
    for group, row in rows:
        form.add_row(group, dict(row))
    return form, read_again(form)


def read_again(form):
    definition = checking.sound_part(form, definitions.read_new(form))
    return None if form.failed else definition


def number(name, **typed):
    return "parameters", {"name": name, "type": "float", "low": "0", "high": "1"} | typed


def choices(name, values, **typed):
    return "parameters", {"name": name, "type": "categorical", "values": values} | typed


def objective(name, **typed):
    return "objectives", {"name": name, "goal": "maximize"} | typed
