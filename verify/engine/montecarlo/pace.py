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
        say: Callable[[str], None] | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._budget, self._say, self._clock = budget, say, clock
        self._next_line = self._rung_started = clock()
        self._check_id: str | None = None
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
        if not drawn:
            self._rung_started = now
        elif is_due:
            left = (now - self._rung_started) / drawn * (expected * (1 + rungs_left) - drawn)
            line = (
                f"{drawn} of about {expected} replicates at n = {n}; "
                f"about {roughly(left)} left in this check"
            )
            if self._budget is None and left > 120 and not self._offered_budget:
                self._offered_budget = True
                line += " (--verify-budget SECONDS, or --budget, sets a limit)"
            self.progress(check_id, line)

    def progress(self, check_id: str, line: str) -> None:
        """Says the line if the check has been quiet for long enough."""
        self.require_time()
        if self._is_due(check_id) and self._say:
            now = self._clock()
            self._next_line = now + _NEXT_LINE_SECONDS
            if self._budget is not None:
                line += f"; {roughly(self._deadline - now)} of the budget left"
            self._say(f"{check_id}: {line}")

    def _is_due(self, check_id: str) -> bool:
        if check_id != self._check_id:
            self._check_id, self._next_line = check_id, self._clock() + _FIRST_LINE_SECONDS
        return self._clock() >= self._next_line


def roughly(seconds: float) -> str:
    """
    >>> roughly(12.3), roughly(400), roughly(9000)
    ('13 s', '7 min', '2.5 h')
    """
    if seconds < 100:
        return f"{math.ceil(seconds)} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
