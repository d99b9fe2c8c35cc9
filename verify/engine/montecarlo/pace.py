"""A run's time budget, and its lines of progress."""

import math
import time
from collections.abc import Callable

from verify.engine.montecarlo.sequential import OutOfTimeError

_FIRST_LINE_SECONDS, _NEXT_LINE_SECONDS = 3.0, 10.0


class Pace:
    """The budget runs from the moment that this is made. `say` prints a line of progress."""

    def __init__(
        self,
        budget: float | None = None,
        say: Callable[[str], None] = lambda line: None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._budget, self.say, self._clock = budget, say, clock
        self._next_line = clock()
        self._timed_from: tuple[float, int] | None = None  # a moment, and the replicates by then
        self._name: str | None = None
        self._offered_budget = False
        self._deadline = math.inf if budget is None else clock() + budget

    def require_time(self) -> None:
        if self._clock() >= self._deadline:
            raise OutOfTimeError(f"The time budget of {self._budget:g} s ran out")

    def step(self, check_id: str, n: int, rungs_left: int, drawn: int, expected: int) -> None:
        """Called before each block: `drawn` of about `expected` replicates are done at this n."""
        self.require_time()
        now = self._clock()
        is_due = self._is_due(check_id)
        line = f"{drawn} of about {expected} replicates at n = {n}"
        if not drawn:
            self._timed_from = None
        elif self._timed_from is None or drawn <= self._timed_from[1]:
            # The first block may have compiled or imported something, so it is not timed.
            self._timed_from = now, drawn
            self.progress(check_id, line)
        elif is_due:
            then, before = self._timed_from
            left = (now - then) / (drawn - before) * max(expected * (1 + rungs_left) - drawn, 0)
            self.progress(check_id, f"{line}; about {roughly(left)} left in this check", left)

    def progress(self, name: str, line: str, seconds_left: float = 0.0) -> None:
        """Says the line if the work of this name has been quiet for long enough."""
        self.require_time()
        if not self._is_due(name):
            return
        now = self._clock()
        self._next_line = now + _NEXT_LINE_SECONDS
        if self._budget is not None:
            line += f"; {roughly(self._deadline - now)} of the budget left"
        elif seconds_left > 120 and not self._offered_budget:
            self._offered_budget = True
            line += " (--verify-budget SECONDS, or --budget, sets a limit)"
        self.say(f"{name}: {line}")

    def _is_due(self, name: str) -> bool:
        if name != self._name:
            self._name, self._next_line = name, self._clock() + _FIRST_LINE_SECONDS
        return self._clock() >= self._next_line


def roughly(seconds: float) -> str:
    """
    >>> roughly(12.3), roughly(400), roughly(9000)
    ('13 s', '7 min', '2.5 h')
    """
    if seconds < 100:
        return f"{math.ceil(seconds)} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
