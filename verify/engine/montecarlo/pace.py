"""A run's time budget, and its lines of progress."""

import math
import time
from collections.abc import Callable

from verify.engine.montecarlo.sequential import OutOfTimeError

_QUIET_SECONDS = 10.0


class Pace:
    """The budget runs from the moment that this is made. `say` prints a line of progress."""

    def __init__(
        self,
        budget: float | None = None,
        say: Callable[[str], None] | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._budget, self._say, self._clock = budget, say, clock
        self._spoke = self._rung_started = clock()
        self._offered_budget = False
        self._deadline = math.inf if budget is None else clock() + budget

    def require_time(self) -> None:
        if self._clock() >= self._deadline:
            raise OutOfTimeError(f"The time budget of {self._budget:g} s ran out")

    def step(self, check_id: str, n: int, rungs_left: int, drawn: int, expected: int) -> None:
        """Called before each block: `drawn` of about `expected` replicates are done at this n."""
        self.require_time()
        now = self._clock()
        if not drawn:
            self._rung_started = now
        elif self._say and now - self._spoke >= _QUIET_SECONDS:
            self._spoke = now
            left = (now - self._rung_started) / drawn * (expected * (1 + rungs_left) - drawn)
            line = (
                f"{check_id}: {drawn} of about {expected} replicates at n = {n}; "
                f"about {roughly(left)} left in this check"
            )
            if self._budget is not None:
                line += f", and {roughly(self._deadline - now)} of the budget"
            elif left > 120 and not self._offered_budget:
                self._offered_budget = True
                line += " (--verify-budget SECONDS, or --budget, sets a limit)"
            self._say(line)


def roughly(seconds: float) -> str:
    """
    >>> roughly(12.3), roughly(400), roughly(9000)
    ('13 s', '7 min', '2.5 h')
    """
    if seconds < 100:
        return f"{math.ceil(seconds)} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
