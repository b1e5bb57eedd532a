"""What one ask leaves for the next. The server stores it as the experiment's warm start, and never reads it."""

from pydantic import BaseModel, ValidationError

from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import Snapshot


class Memory(BaseModel):
    hyperparameters: dict[str, list[float]] = {}  # of each outcome's last fit
    twins: list[Point] = []  # all that were asked for, whatever became of them
    abandoned: dict[str, int] = {}  # for each abandoned point, how many results there were when it was first seen

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Memory":
        """It may have been stored by another release, so anything unexpected is passed over."""
        try:
            return cls.model_validate(snapshot.warm_start or {})
        except ValidationError:
            return cls()

    def with_twin(self, twin: Point) -> "Memory":
        return self.model_copy(update={"twins": [*self.twins, twin]})
