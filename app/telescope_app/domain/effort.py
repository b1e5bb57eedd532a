"""A limit on the time that the checks of one request may take, so that none can hold up the service."""

import time
from collections.abc import Callable


class Exhausted(Exception):
    """The time is used up."""


class Effort:
    """By default it counts this thread's processor time, so that a busy machine changes no answer."""

    def __init__(self, seconds: float, clock: Callable[[], float] = time.thread_time) -> None:
        self._clock, self._end = clock, clock() + seconds

    def seconds_left(self) -> float:
        """What is left, which is more than 0, or else `Exhausted` is raised."""
        if (left := self._end - self._clock()) <= 0:
            raise Exhausted
        return left
