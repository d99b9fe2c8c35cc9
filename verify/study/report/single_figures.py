"""Figures 1, 2 and 5, and the figure of the later studies."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from verify.engine.report.figures import style
from verify.study.design.grid import ALPHA
from verify.study.report.curves import (
    CURVE_STYLES,
    WIDTH,
    add_legend,
    draw_band,
    draw_rates,
    interval,
)
from verify.study.simulation import names
from verify.study.summary.confounding import SELECTION_STUDIES, shared_support_error
from verify.study.summary.estimates import CRITICAL


def poor_fit_for_y(cells: pd.DataFrame, reference: pd.DataFrame) -> Figure:
    figure, methods = _canvas(2.9), list(names.FIGURE_ONE_METHODS)
    axes = figure.add_subplot()
    draw_rates(axes, cells, reference, methods, "nu")
    axes.set(xlabel="Confounding ν, as a share of its largest value", ylabel="Type-I error")
    axes.set_ylim(bottom=0)
    axes.set_box_aspect(0.5)
    add_legend(figure, methods, with_reference=not reference.empty)
    return figure


def earlier_confounding() -> Figure:
    figure, shared = Figure(figsize=(WIDTH, 3.9), layout="constrained"), shared_support_error()
    top, bottom = figure.subplots(2, len(SELECTION_STUDIES), sharey="row")
    for study, along, spread in zip(SELECTION_STUDIES, top, bottom, strict=True):
        positions, errors = study.type_one_errors()
        along.plot(positions, errors, ".", color=style.INK, ms=1.5)
        along.plot(study.support, np.full(len(study.support), -0.04), "|", color=style.COLOURS[2])
        along.set(title=study.title, xlabel="Position of the variable")
        spread.hist(errors, bins=np.linspace(0.0125, 1.0125, 41), color=style.MUTED, log=True)
        spread.set_xlabel("Type-I error")
        for rule in (along.axhline, spread.axvline):
            rule(ALPHA, color=style.RED, dashes=style.DASHES[1], linewidth=0.8)
            rule(shared, color=style.BLUE)
    top[0].set_ylabel("Type-I error")
    bottom[0].set_ylabel("Null variables")
    bottom[0].yaxis.set_major_formatter("{x:g}")
    bottom[0].minorticks_off()
    return figure


def fit_errors(errors: pd.DataFrame) -> Figure:
    figure = _canvas(4.2)
    cases = product(names.REGRESSIONS, names.ERROR_KINDS.items())
    for axes, (regression, (scenario, kind)) in zip(figure.subplots(2, 2).flat, cases, strict=True):
        along, label = ("nu", "Confounding ν") if scenario == "null" else ("theta", "Effect θ")
        chosen = errors[(errors.regression == regression) & (errors.kind == kind)]
        for model in names.MODELS:
            curve = chosen[chosen.fit == model].sort_values(along)
            mean, reach = curve["mean"], CRITICAL * curve.se
            draw_band(axes, curve[along], mean, mean - reach, mean + reach, CURVE_STYLES[model])
        axes.set(title=f"{regression[0].upper()} on Z: {kind} error", xlabel=label)
        axes.set_ylim(bottom=0)
    figure.supylabel("Mean squared error", size=9)
    add_legend(figure, list(names.MODELS))
    return figure


def later_studies(later: pd.DataFrame) -> Figure:
    figure, methods = (
        _canvas(2.7),
        [method for method in CURVE_STYLES if method in set(later.method)],
    )
    sparse, asymmetry = figure.subplots(1, 2, width_ratios=[2, 3])
    for place, method in enumerate(methods):
        curve = later[later.method == method].sort_values("p")
        axes, x = (sparse, [place]) if len(curve) == 1 else (asymmetry, curve.p)
        draw_band(axes, x, curve.rate, *interval(curve), CURVE_STYLES[method])
    sparse.set(title="Sparse data", ylabel="Type-I error", xlim=(-0.6, 1.6))
    sparse.set_xticks([0, 1], [CURVE_STYLES[method].label for method in ("gcm", "ndcrt")])
    asymmetry.set(title="Asymmetry", xlabel="Covariates p", xticks=range(10, 19, 2))
    for axes in (sparse, asymmetry):
        axes.axhline(ALPHA, color=style.INK, linewidth=0.5)
        axes.set_ylim(bottom=0)
    add_legend(figure, methods)
    return figure


def _canvas(height: float) -> Figure:
    """A figure that lays itself out below one line of legend."""
    figure = Figure(figsize=(WIDTH, height))
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - 0.3 / height))
    return figure
