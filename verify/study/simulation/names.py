"""The names under which a replicate's numbers are stored and tabulated."""

from verify.study.design.grid import Cell

COMPARED = ("dcrt_lasso", "dcrt_post_lasso", "gcm_lasso", "gcm_post_lasso", "maxway")
METHODS = {
    "null": (*COMPARED, "gcm_marginal"),
    "calibration": COMPARED,
    "alternative": (*COMPARED, "gcm_oracle"),
}
FIGURE_ONE_METHODS = ("ndcrt_lasso_intercept", "ndcrt_lasso")
MODELS = ("lasso", "post_lasso")
REGRESSIONS = ("x_on_z", "y_on_z")
ERROR_KINDS = {"null": "shared", "alternative": "total"}
LATER_KEYS = ("sparse", "asymmetry")
LATER = "later"  # the only part of each later study


def result_name(scenario: str, cell: Cell, method: str) -> str:
    """A p-value under the null; a test statistic under the calibration null or the alternative."""
    return f"{scenario}/{cell.level}/{method}"


def error_name(cell: Cell, model: str, regression: str) -> str:
    return f"error/{cell.scenario}/{cell.level}/{model}/{regression}"
