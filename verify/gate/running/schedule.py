"""Sharing the time between the gate's checks, so that it goes where it decides most."""

from threadpoolctl import threadpool_limits

from verify.engine.montecarlo.pace import Pace
from verify.engine.montecarlo.sequential import OutOfTimeError
from verify.gate.running.blocks import Pool
from verify.gate.running.climb import Climb
from verify.gate.running.experiment import Experiment

_WORTH_OF_A_SIZE = 8  # its verdict is worth this many of any other
INTERRUPTED = "The run was interrupted"


class Schedule:
    """The size is seen first, at the smallest n. Then every ladder gets one look where it is
    judged: the smaller n first, and at the same n the size before the others. After that the next
    look goes to the one whose verdict is likely to cost least.
    """

    def __init__(self, workers: int, pace: Pace) -> None:
        self.pool, self._pace = Pool(workers, self.pulse), pace
        self.experiments: list[Experiment] = []
        self.stopped = ""  # why nothing more will be drawn
        self._current: tuple[Experiment, Climb] | None = None
        self._told: set[tuple[str, str]] = set()

    def finish(self, wanted: Experiment) -> None:
        """Work on all the checks until this one is done, or the time is."""
        try:
            with threadpool_limits(1):
                while wanted.waiting and not self.stopped:
                    self._take_a_look()
        except OutOfTimeError as error:
            self.stopped = str(error).partition(" after ")[0]
        except KeyboardInterrupt:
            self.stopped = INTERRUPTED
        if self.stopped:
            self.pool.close()

    def pulse(self) -> None:
        """Raises OutOfTimeError once the budget is spent."""
        self._pace.require_time()
        if self._current:
            experiment, climb = self._current
            line, seconds_left = climb.progress()
            self._pace.progress(experiment.settings.name, f"{experiment.id}, {line}", seconds_left)

    def _take_a_look(self) -> None:
        waiting = [(each, climb) for each in self.experiments for climb in each.waiting]
        experiment, climb = self._current = min(waiting, key=_urgency)
        try:
            experiment.step(climb)
        finally:
            for line in experiment.news():
                # Later looks sharpen the numbers of the same news.
                topic = experiment.id, line.partition(";")[0].partition(" is ")[0]
                if topic not in self._told:
                    self._told.add(topic)
                    self._pace.say(f"{experiment.id}: {line}")


def _urgency(job: tuple[Experiment, Climb]) -> tuple[int, float, bool]:
    experiment, climb = job
    is_the_size = climb.is_of_a_size and experiment.role == "instance"
    if is_the_size and not climb.measurements:
        return 0, 0, False
    if climb.needs_a_first_look:
        return 1, climb.next_verdict_at, not is_the_size
    worth = _WORTH_OF_A_SIZE if is_the_size and not climb.is_decided else 1
    return 2, climb.likely_cost / worth, False
