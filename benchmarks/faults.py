"""Realistic mistakes in the package and in the laws, each as a replacement in one source file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    name: str
    file: str
    right: str
    wrong: str
    suspect: str  # the claim to try first, or CLAIM/CHECK
    quick: bool = False

    @property
    def suspects(self) -> list[str]:
        """As pytest's arguments."""
        return ["-k", self.suspect if "/" in self.suspect else f"{self.suspect}/"]

    def plant(self, source: str) -> str:
        if source.count(self.right) != 1:
            raise ValueError(f"{self.name}: {self.file} must hold {self.right!r} exactly once")
        return source.replace(self.right, self.wrong)


NULL, FIT = "verify/methods/resampling/null.py", "verify/methods/fit.py"
MODELS, ARRAYS = "verify/methods/models.py", "theorems/laws/triangular.py"
FITTED = "verify/methods/inputs/fitted_data.py"
DCRT_VARIANCE = "return weighted_variance(fit.r_y, fit.expand(fit.variance_x))"

FAULTS = [
    Fault(
        "resampling variance 30% too large",
        NULL,
        "statistics += self.shift[..., None]",
        "statistics = 1.3**0.5 * statistics + self.shift[..., None]",
        "theorem-1",
    ),
    Fault(
        "fitted Gaussian variance 30% too large",
        FIT,
        "return np.vecdot(r_x, r_x)[..., None]",
        "return 1.3 * np.vecdot(r_x, r_x)[..., None]",
        "theorem-2/a_pooled_variance_that_is_too_small",
        quick=True,
    ),
    Fault(
        "Bernoulli variance μ for μ(1 - μ)",
        FIT,
        'means * (1 - means) if family == "binomial" else means',
        "means",
        "proposition-1",
        quick=True,
    ),
    Fault(
        "squared residuals replaced by the pooled variance",
        FIT,
        "return np.square(_residual(x, mean))",
        "return np.square(_residual(x, mean)).mean(axis=-1, keepdims=True)",
        "proposition-1",
    ),
    Fault(
        "resamples left uncentred",
        NULL,
        "size, rng) - self.mean[..., None, :]",
        "size, rng)",
        "corollary-5",
    ),
    Fault(
        "Bernoulli and Poisson resamples left uncentred",
        "verify/methods/resampling/count_sums.py",
        "first_at_zero -= mu * w",
        "first_at_zero -= 0.0",
        "theorem-1",
    ),
    Fault(
        "the wrong tail of the normal",
        "verify/methods/outcome.py",
        "ndtr(-oriented(",
        "ndtr(oriented(",
        "theorem-3/a_mean_that_looks_at_y",
        quick=True,
    ),
    Fault(
        "the wrong tail of the resamples",
        NULL,
        "alternative) >= threshold[..., None]",
        "alternative) <= threshold[..., None]",
        "dcrt-validity",
    ),
    Fault(
        "a two-sided p-value not doubled",
        "verify/methods/outcome.py",
        'tails = 2 if alternative == "two-sided" else 1',
        "tails = 1",
        "theorem-2",
    ),
    Fault(
        "a GCM variance that assumes homoskedasticity",
        "verify/methods/gcm.py",
        "normal_test(total, gcm_variance(products), alternative)",
        "normal_test(total, fit.r_x.var(axis=-1) * fit.r_y.var(axis=-1), alternative)",
        "theorem-2",
    ),
    Fault(
        "a p-value without its added one",
        NULL,
        "(1 + count) / (1 + n_resamples)",
        "count / n_resamples",
        "dcrt-validity",
        quick=True,
    ),
    Fault("ties not counted", NULL, "TIE = 1e-9", "TIE = -1e-9", "dcrt-validity"),
    Fault(
        "normalised resamples divided by the fitted deviation",
        NULL,
        "empirical_variance(total, squares, n))",
        "weighted_variance(self.weights, self.variance)[..., None])",
        "dcrt-validity",
    ),
    Fault(
        "the saddlepoint's correction with the wrong sign",
        "verify/methods/resampling/saddlepoint.py",
        "correction = 1 / u - 1 / r",
        "correction = 1 / r - 1 / u",
        "dcrt-validity",
    ),
    Fault(
        "a saddlepoint found by one step of Newton's method",
        "verify/methods/resampling/saddlepoint.py",
        "if abs(step) <= 1e-5 * abs(s):",
        "if abs(step) <= abs(s):",
        "definitions/the_saddlepoint",
    ),
    Fault(
        "a GLM fit shrunk by 10%",
        "verify/estimators/glm.py",
        "return coef, eta, status",
        "return 0.9 * coef, 0.9 * eta, status",
        "corollary-3/confounding_that",
    ),
    Fault(
        "a lasso fit shrunk by 10%",
        "verify/estimators/lasso.py",
        "coef = rescaled.slope_unit * walk.coef[1",
        "coef = 0.9 * rescaled.slope_unit * walk.coef[1",
        "corollary-3/the_lasso_in",
    ),
    Fault(
        "a kernel ridge penalty that does not shrink with n",
        "verify/estimators/kernel_ridge.py",
        "np.nan if penalty is None else penalty",
        "0.0115 if penalty is None else penalty",
        "corollary-4",
    ),
    Fault(
        "inner draws pooled across F_n",
        "verify/engine/quantities/conditional.py",
        "sample = self._read(drawn, (size, inner))",
        "sample = self._read(drawn, (size, inner)).T.reshape(size, inner)",
        "theorem-5/convergence_only_on_average",
        quick=True,
    ),
    Fault(
        "the dCRT statistic divided by n",
        "verify/methods/dcrt.py",
        "np.vecdot(fit.r_x, fit.r_y) / np.sqrt(fit.shape[-1])",
        "np.vecdot(fit.r_x, fit.r_y) / fit.shape[-1]",
        "section-3",
    ),
    # Sequences that come close to their limits and never reach them.
    Fault(
        "a centred average that tends to 0.2",
        ARRAYS,
        "return self.centred / self.n",
        "return self.centred / self.n + 0.2",
        "theorem-7",
        quick=True,
    ),
    Fault(
        "a variance ratio that tends to 1.10",
        "verify/methods/mx2.py",
        DCRT_VARIANCE,
        f"{DCRT_VARIANCE} * 1.1",
        "lemma-8",
    ),
    Fault(
        "a conditional law that is off by 100 for one F_n in ten",
        ARRAYS,
        "return self.centred / np.sqrt(self.moment_sum(2))[:, None]",
        "return self.centred / np.sqrt(self.moment_sum(2))[:, None]"
        " + 100 * (self.weights[:, :1] > 0.95)",
        "theorem-8",
    ),
    Fault(
        "a variance ratio that is 100 one time in ten",
        "verify/methods/mx2.py",
        DCRT_VARIANCE,
        f"{DCRT_VARIANCE} * (1 + 99 * (fit.r_y[..., 0] * 1e4 % 1 < 0.1))",
        "theorem-2",
    ),
    Fault(
        "a dCRT of size 0.058",
        "verify/methods/dcrt.py",
        "return settle(statistic, pvalue, variance, resampled)",
        "return settle(statistic, pvalue * 0.05 / 0.058, variance, resampled)",
        "theorem-2",
    ),
    # Code that only a call of the public functions reaches.
    Fault(
        "unlabelled rows left out of the fit",
        "verify/methods/inputs/regression.py",
        "rows_to_fit(self.model, splits, n, total)",
        "rows_to_fit(self.model, splits, n, n)",
        "public-robustness/a_classifier",
    ),
    Fault(
        "a post-lasso that does not refit",
        MODELS,
        'refit(self._z, y, self.fit("lasso", y, family))',
        'self.fit("lasso", y, family)',
        "public-robustness/the_post_lasso_undoes",
    ),
    Fault(
        "a post-lasso shrunk by 10%",
        MODELS,
        'refit(self._z, y, self.fit("lasso", y, family))',
        'refit(self._z, 0.9 * y, self.fit("lasso", y, family))',
        "public-robustness/the_post_lasso",
    ),
    Fault(
        "Maxway without its adjustment",
        "verify/methods/maxway.py",
        "offset[:n] + extra.linear_predictor(summary[:n])",
        "offset[:n]",
        "public-robustness/maxway_repairs",
    ),
    Fault(
        "a classifier's chances taken in the wrong order",
        MODELS,
        "return chances @ classes",
        "return chances @ classes[::-1]",
        "public-robustness/a_classifier",
    ),
    Fault(
        "the public GCM test ignoring its alternative",
        "verify/methods/gcm.py",
        "gcm_test(fitted.fit, alternative)",
        'gcm_test(fitted.fit, "two-sided")',
        "definitions",
    ),
    # Faults that lie in a tail, or in one combination of options.
    Fault(
        "every public p-value below 0.1 halved",
        FITTED,
        "statistic, pvalue = float(outcome.statistic), float(outcome.pvalue)",
        "statistic, pvalue = float(outcome.statistic), float(outcome.pvalue)\n"
        "        pvalue /= 1 + (pvalue < 0.1)",
        "exact-sizes",
        quick=True,
    ),
    Fault(
        "every public p-value below 0.02 halved",
        FITTED,
        "statistic, pvalue = float(outcome.statistic), float(outcome.pvalue)",
        "statistic, pvalue = float(outcome.statistic), float(outcome.pvalue)\n"
        "        pvalue /= 1 + (pvalue < 0.02)",
        "exact-sizes",
    ),
    Fault(
        "the GCM test's p-values below 0.1 halved",
        "verify/methods/outcome.py",
        "tails * ndtr(-oriented(statistic, alternative))",
        "(p := tails * ndtr(-oriented(statistic, alternative))) / (1 + (p < 0.1))",
        "theorem-3/search",
    ),
    Fault(
        "a dCRT whose p-values below 0.004 are halved",
        "verify/methods/dcrt.py",
        "return settle(statistic, pvalue, variance, resampled)",
        "return settle(statistic, pvalue / (1 + (pvalue < 0.004)), variance, resampled)",
        "dcrt-validity/every_level",
    ),
    *(
        Fault(
            f"resampling variance {excess}% too large",
            NULL,
            "statistics += self.shift[..., None]",
            f"statistics = {1 + excess / 100}**0.5 * statistics + self.shift[..., None]",
            suspect,
        )
        for excess, suspect in ((15, "theorem-2/counting"), (5, "theorem-1/gaussian"))
    ),
    Fault(
        "the normalised dCRT's p-values half as large again",
        "verify/methods/dcrt.py",
        "return settle(statistic, pvalue, variance, resampled)",
        "return settle(statistic, pvalue * (1 + normalize / 2), variance, resampled)",
        "dcrt-validity/the_normalised_statistic_is_not",
    ),
    Fault(
        "a lasso that does not unscale its slopes",
        "verify/estimators/lasso.py",
        "walk.coef[1 : p + 1] / self._units",
        "walk.coef[1 : p + 1]",
        "definitions",
    ),
    Fault(
        "a lasso whose intercept ignores the columns' means",
        "verify/estimators/lasso.py",
        " - self._centres @ coef",
        "",
        "invariance",
    ),
    Fault(
        "a cross-fitted GLM without its intercept",
        MODELS,
        "eta = coef[:, :1] + (new",
        "eta = (new",
        "definitions",
    ),
    Fault(
        "unlabelled rows left out of cross-fitting",
        FIT,
        "np.append(rows[:n][train], rows[n:])",
        "rows[:n][train]",
        "definitions",
    ),
    Fault(
        "known variances of a binary x left in its own codes",
        FITTED,
        "values / x.span**2",
        "values",
        "definitions",
    ),
    Fault(
        "a Poisson standard deviation taken for its variance",
        FIT,
        'if family == "binomial" else means',
        'if family == "binomial" else np.sqrt(means)',
        "definitions",
    ),
    # Beyond the paper.
    Fault(
        "an interval 8% too short",
        "verify/methods/effect.py",
        "margin = -quantile",
        "margin = -0.92 * quantile",
        "extension-effect",
    ),
    Fault(
        "a clustered variance 16% too small",
        "verify/methods/gcm.py",
        "count / (count - 1)",
        "0.84",
        "extension-clusters",
    ),
    Fault(
        "a covariance of the pairs 8% too small",
        "verify/methods/joint_gcm.py",
        "terms @ terms.mT",
        "0.92 * terms @ terms.mT",
        "extension-levels",
    ),
]
