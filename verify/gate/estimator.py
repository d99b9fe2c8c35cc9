"""The estimator under test: a built-in name, an instance, or a class or function that makes one."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from verify.arrays import Floats
from verify.errors import UsageError, one_line
from verify.importing import find
from verify.methods.models import IN_SAMPLE, NAMES, Factory, conditional_means, cross_fit_splits


@dataclass(frozen=True)
class Estimator:
    name: str
    make: Callable[[str], Any] | None = None  # a fresh model for a family; None for a built-in

    def means(self, z: Floats, y: Floats, family: str, folds: int = 0) -> Floats:
        """In sample, or cross-fitted. The model sees only copies, so it cannot alter the data."""
        splits = cross_fit_splits(y.shape[-1], folds) if folds else IN_SAMPLE
        model = self.name if self.make is None else Factory(self.make)
        return conditional_means(model, z, y, family, splits)

    @property
    def is_kernel_ridge(self) -> bool:
        """The paper's, which is defined for z in [0, 1] and means that are 0 at z = 0."""
        if self.make is None:
            return self.name == "kernel-ridge"
        from verify.estimators import KernelRidge

        with suppress(Exception):  # a factory need not serve this family
            return isinstance(self.make("gaussian"), KernelRidge)
        return False


def load_estimator(text: str) -> Estimator:
    if text in NAMES:
        return Estimator(text)
    found = find("estimator", text, NAMES)
    if hasattr(found, "fit") and not isinstance(found, type):
        return Estimator(text, lambda family: _fresh(found))
    if not callable(found):
        raise UsageError(
            f"{text} is not an estimator, nor a class or function that makes one; "
            f"its type is {type(found).__name__}"
        )
    return Estimator(text, _maker(found))


def require_usable(estimator: Estimator, family: str, columns: Floats, law: str) -> None:
    """Refuse what could not fit any sample. A fit that raises is the checks' business."""
    if estimator.name == "kernel-ridge" and not (
        columns.shape[-1] == 1 and 0 <= columns.min() <= columns.max() <= 1
    ):
        raise UsageError(
            f"kernel-ridge fits one column in [0, 1], which the law {law} does not give; "
            "choose the law smooth"
        )
    if estimator.make is None:
        return
    try:
        model = estimator.make(family)
    except (Exception, SystemExit) as error:
        raise UsageError(
            f"cannot make an estimator from {estimator.name}: {one_line(error)}"
        ) from None
    if not (hasattr(model, "fit") and (hasattr(model, "predict") or _gives_chances(model))):
        raise UsageError(
            f"{estimator.name} must give an object with fit and predict; "
            f"got one of type {type(model).__name__}"
        )
    if _is_classifier(model) and family != "binomial":
        raise UsageError(
            f"{estimator.name} is a classifier, but a variable of the law {law} is not binary; "
            "choose the law logistic, or a regressor"
        )
    if _is_classifier(model) and not _gives_chances(model):
        raise UsageError(f"{estimator.name} needs predict_proba, because labels are not means")


def _fresh(model: Any) -> Any:
    from sklearn.base import clone

    return clone(model, safe=False)


def _maker(factory: Callable[..., Any]) -> Callable[[str], Any]:
    takes_family = _takes_family(factory)

    def call(family: str) -> Any:
        return factory(family=family) if takes_family else factory()

    # A function may hand out one object again and again, and no fit may see an earlier one.
    # Only then is it cloned, since a function is the way to give what cannot be copied.
    repeats_itself: dict[str, bool] = {}

    def make(family: str) -> Any:
        if family not in repeats_itself:
            repeats_itself[family] = call(family) is call(family)
        return _fresh(call(family)) if repeats_itself[family] else call(family)

    return make


def _takes_family(factory: Callable[..., Any]) -> bool:
    """Other libraries have a `family` too, but not with these defaults."""
    try:
        family = inspect.signature(factory).parameters.get("family")
    except (TypeError, ValueError):
        return False
    return family is not None and family.default in (family.empty, "gaussian", "binomial")


def _gives_chances(model: Any) -> bool:
    return hasattr(model, "predict_proba")


def _is_classifier(model: Any) -> bool:
    from sklearn.base import BaseEstimator, is_classifier

    return isinstance(model, BaseEstimator) and is_classifier(model)
