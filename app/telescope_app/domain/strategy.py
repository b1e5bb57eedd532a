"""The part of a definition that says how points are chosen."""

from typing import Annotated, Any, Literal

from pydantic import Field, StrictBool, field_validator

from telescope_app.domain.fields import IS_NUMBER, Strict

Method = Literal["mlmc", "mlmc_value", "nested_mc", "myopic"]


class Strategy(Strict):
    """How points are chosen. A null leaves the choice to the service."""

    method: Method = "mlmc"
    steps: Literal[2, 3] = Field(default=2, description="How many experiments ahead to look, this one included.")
    next_batch: Annotated[int, Field(ge=1, le=8), IS_NUMBER] | None = Field(
        default=None, description="Points imagined at the second of two steps."
    )
    matching: Literal["point", "forward", "backward"] = "point"
    antithetic: StrictBool = True
    batch: Literal["sequential", "joint"] = Field(
        default="sequential", description="How an ask for several points is met."
    )
    discount: Annotated[float, Field(gt=0, le=1), IS_NUMBER] | None = Field(
        default=None, description="The weight of each later step's gain."
    )
    epsilon: Annotated[float, Field(ge=0.005, le=1), IS_NUMBER] | None = Field(
        default=None, description="The error allowed in the point, in lengthscales."
    )
    time_limit_s: Annotated[float, Field(gt=0, le=600), IS_NUMBER] | None = Field(
        default=None, description="Past it, the search returns its best point so far."
    )

    @field_validator("steps", mode="before")
    @classmethod
    def _one_step_is_a_method(cls, steps: Any) -> Any:
        if steps == 1:
            raise ValueError("It is 2 or 3. To look no further than one experiment, set `method` to 'myopic'.")
        return steps
