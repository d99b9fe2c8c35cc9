"""One call of the user's estimator or test, as data that can be saved and called again."""

import io
import traceback
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np

from verify.arrays import Floats
from verify.engine import seed_global_generators
from verify.errors import BadAnswerError, UsageError
from verify.files import prepare_folder, write_atomically
from verify.gate.estimator import Estimator, load_estimator
from verify.whole_test import WholeTest, load_test

FORMAT = 2  # of a saved call; format 1 held only fits, all of them in sample
_LARGEST = 1e50  # beyond this the tests' fourth powers overflow
_SLACK = 1e-7  # probabilities in single precision can sum to a little over 1


class FitCall(NamedTuple):
    z: Floats
    y: Floats
    family: str
    seed: int
    folds: int = 0

    def __call__(self, estimator: Estimator) -> Floats:
        means = estimator.means(self.z, self.y, self.family, self.folds)
        if not (np.abs(means) < _LARGEST).all():
            raise BadAnswerError("returned NaN, infinite or overflowing means")
        if self.family == "gaussian":
            return means
        if self.family == "poisson":
            if means.min() < 0:
                raise BadAnswerError(
                    "returned negative means for a count, from which the dCRT cannot resample "
                    "(use a model with a log link, or another law)"
                )
            return means
        if means.min() < -_SLACK or means.max() > 1 + _SLACK:
            raise BadAnswerError(
                "returned means outside [0, 1] for a binary variable, from which the dCRT cannot "
                "resample (use a classifier, or another law)"
            )
        return means.clip(0, 1)


class PValueCall(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    seed: int

    def __call__(self, test: WholeTest) -> float:
        return test.pvalue(self.x, self.y, self.z, np.random.default_rng(self.seed))


Call = FitCall | PValueCall


def save(path: Path, name: str, call: Call) -> None:
    """`name` is that of the estimator or the test."""
    content = io.BytesIO()
    named: dict[str, Any] = {"estimator" if isinstance(call, FitCall) else "test": name}
    np.savez(content, format=FORMAT, **named, **call._asdict())
    prepare_folder(path.parent)
    write_atomically(path, content.getvalue())


def load(path: Path) -> tuple[str, Call]:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
            if (version := int(saved["format"])) <= FORMAT:
                y, z, seed = saved["y"], saved["z"], int(saved["seed"])
                if "test" in saved:
                    return str(saved["test"]), PValueCall(saved["x"], y, z, seed)
                folds = int(saved["folds"]) if version > 1 else 0
                return str(saved["estimator"]), FitCall(z, y, str(saved["family"]), seed, folds)
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, EOFError, BadZipFile):
        raise UsageError(f"{path} is damaged, or is not a failure that a check saved") from None
    raise UsageError(f"{path} has format {version}, which is newer; upgrade dcrt-verify")


def replay(path: Path) -> int:
    """Print the code's own traceback. The exit status is 1 while the call still fails."""
    name, call = load(path)
    is_fit = isinstance(call, FitCall)
    code: Any = load_estimator(name) if is_fit else load_test(name)
    print(f"Giving {name} the data in {path}, where z has shape {call.z.shape}", flush=True)
    try:
        seed_global_generators(call.seed)
        call(code)
    except (Exception, SystemExit):
        traceback.print_exc()
        return 1
    print(f"The {'fit' if is_fit else 'test'} succeeded this time.")
    return 0
