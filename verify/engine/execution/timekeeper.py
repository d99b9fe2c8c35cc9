"""A run's time budget, and its lines of progress."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from verify.terminal import to_the_terminal

_FIRST_LINE_SECONDS, _NEXT_LINE_SECONDS = 3.0, 10.0
_GRACE_SECONDS = 1.0  # for a call under way when the budget ends
_LONGEST_SILENCE = 1.0  # seconds between two signs of a compilation that is still going on
_WORTH_A_BUDGET = 120  # seconds of work in sight


class OutOfTimeError(BaseException):
    """The time budget is spent. Like Ctrl-C, it passes through users' `except Exception`."""


class Timekeeper:
    """The budget runs from `started`, or from now. `say` prints a line."""

    def __init__(
        self,
        budget: float | None = None,
        say: Callable[[str], None] = to_the_terminal,
        clock: Callable[[], float] = time.monotonic,
        started: float | None = None,
    ) -> None:
        self.budget, self.say, self.clock = budget, say, clock
        self._deadline = (started or clock()) + (budget or math.inf)
        self._next_line = clock() + _FIRST_LINE_SECONDS
        self.is_quiet = False  # something else shows the progress
        self._offered_budget, self._last_compiling = False, -math.inf

    def compiling(self, line: str) -> None:
        """Hear that a kernel is being compiled, which is not charged to the budget.

        Otherwise a short budget would end the compilation in every run, before it was cached.
        """
        now = self.clock()
        self._deadline += min(now - self._last_compiling, _LONGEST_SILENCE)
        self._last_compiling, self._next_line = now, max(self._next_line, now + _LONGEST_SILENCE)
        if line:
            self.say(line)

    @property
    def is_spent(self) -> bool:
        return self.clock() >= self._deadline

    def require_time(self) -> None:
        if self.is_spent:
            raise OutOfTimeError(f"The time budget of {self.budget:g} s ran out")

    @property
    def is_due(self) -> bool:
        """Whether the work has been quiet for long enough to report its progress."""
        return not self.is_quiet and self.clock() >= self._next_line

    def progress(self, line: str, seconds_left: float = 0.0) -> None:
        self._next_line = self.clock() + _NEXT_LINE_SECONDS
        line += (
            f"; about {roughly(seconds_left)} left, unless it needs more"
            if seconds_left > 0
            else ""
        )
        if self.budget:
            line += f"; {roughly(self._deadline - self.clock())} of the budget left"
        elif seconds_left > _WORTH_A_BUDGET and not self._offered_budget:
            self._offered_budget = True
            line += " (a budget sets a limit: --verify-budget, --budget or budget=)"
        self.say(line)

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Interrupt whatever outstays the budget in this thread, where a signal can."""
        self._next_line = self.clock() + _FIRST_LINE_SECONDS
        main, is_over = threading.main_thread(), threading.Event()
        if not (self.budget and threading.current_thread() is main and hasattr(signal, "SIGURG")):
            yield
            return

        def ring() -> None:
            late = 0
            while not is_over.wait(_GRACE_SECONDS / 2):
                if (late := late + self.is_spent) > 2:
                    signal.pthread_kill(main.ident or 0, signal.SIGURG)

        # pytest-timeout has SIGALRM, and a SIGURG that comes late is ignored.
        usual = signal.signal(signal.SIGURG, lambda *_: self.require_time())
        threading.Thread(target=ring, daemon=True).start()
        try:
            yield
        finally:
            is_over.set()
            signal.signal(signal.SIGURG, usual or signal.SIG_DFL)


def roughly(seconds: float) -> str:
    """
    >>> roughly(12.3), roughly(400), roughly(9000)
    ('13 s', '7 min', '2.5 h')
    """
    if seconds < 100:
        return f"{math.ceil(seconds)} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
