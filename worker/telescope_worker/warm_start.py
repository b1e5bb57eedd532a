"""What one ask leaves for the next. The server stores it as the experiment's warm start, and never reads it."""

from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from telescope_app.domain.jobs import Snapshot

Hyperparameter = Annotated[float, Field(gt=-50, lt=50)]


class WarmStart(BaseModel):
    hyperparameters: dict[str, list[Hyperparameter]] = {}  # of each outcome's last fit, from which a large one goes on
    replicates: int = 0  # how many were asked for, whatever became of them, so that a lab is not asked for ever
    abandoned: dict[str, int] = {}  # for each abandoned point, how many results there were when it was first seen

    @classmethod
    def of(cls, snapshot: Snapshot) -> "WarmStart":
        """Read a snapshot's warm start. Another release may have stored it, so one that does not fit is dropped."""
        try:
            return cls.model_validate(snapshot.warm_start or {})
        except ValidationError:
            return cls()
