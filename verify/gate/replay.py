"""Saving a fit that failed, and making it again."""

import io
import traceback
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from verify.errors import UsageError
from verify.files import prepare_folder, write_atomically
from verify.gate.estimator import load_estimator
from verify.gate.fitting import Task, fit_once

FORMAT = 1


def save(path: Path, estimator: str, task: Task) -> None:
    content = io.BytesIO()
    np.savez(content, format=FORMAT, estimator=estimator, **task._asdict())
    prepare_folder(path.parent)
    write_atomically(path, content.getvalue())


def load(path: Path) -> tuple[str, Task]:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
            version, estimator = int(saved["format"]), str(saved["estimator"])
            if version <= FORMAT:
                task = Task(saved["z"], saved["y"], str(saved["family"]), int(saved["seed"]))
                return estimator, task
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, EOFError, BadZipFile):
        raise UsageError(f"{path} is damaged, or is not a fit that a check saved") from None
    raise UsageError(f"{path} has format {version}, which is newer; upgrade dcrt-verify")


def replay(path: Path) -> int:
    """Print the estimator's own traceback. The exit status is 1 while the fit still fails."""
    name, task = load(path)
    estimator = load_estimator(name)
    print(f"Fitting {name} to the z, of shape {task.z.shape}, and the y in {path}", flush=True)
    try:
        fit_once(estimator, task)
    except (Exception, SystemExit):
        traceback.print_exc()
        return 1
    print("The fit succeeded this time.")
    return 0
