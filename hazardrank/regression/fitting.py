"""Fit one regression with statsmodels, and return one row per term."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from hazardrank.base.importing import one_import

RESPONSES = ("leadership", "logit", "fractional_logit")


def squeezed_logit(shares: np.ndarray) -> np.ndarray:
    """The logit of (y(N − 1) + ½)/N, which is finite for shares of exactly 0 and 1."""
    squeezed = (shares * (len(shares) - 1) + 0.5) / len(shares)
    return np.log(squeezed / (1 - squeezed))


def fit_response(response: str, outcome: pd.Series, terms: pd.DataFrame) -> list[dict[str, Any]]:
    """`terms` must start with the intercept, have full rank, and have more rows than columns."""
    # statsmodels takes a second to load, and most studies have no score to regress.
    with one_import:
        from statsmodels.genmod.families import Binomial
        from statsmodels.genmod.generalized_linear_model import GLM
        from statsmodels.regression.linear_model import OLS
        from statsmodels.tools.sm_exceptions import ModelWarning

    y, x = outcome.to_numpy(float), terms.to_numpy(float)
    # A perfect fit or a category with one member leaves some figures undefined, and so empty.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", ModelWarning)
        if response == "fractional_logit":
            # Papke and Wooldridge: shares are not binomial, so only the robust errors are valid.
            fit = robust = GLM(y, x, Binomial()).fit(cov_type="HC0", use_t=True)
            r_squared = np.corrcoef(y, fit.fittedvalues)[0, 1] ** 2
            f, f_p = _wald(fit, x.shape[1])
        else:
            fit = OLS(squeezed_logit(y) if response == "logit" else y, x).fit()
            # HC3 divides by one minus the leverage, which is 0 for the only member of a category.
            leverage = np.einsum("ij,ji->i", x, fit.model.pinv_wexog)
            robust = fit.get_robustcov_results("HC3" if leverage.max() < 1 - 1e-9 else "HC1")
            r_squared, f, f_p = fit.rsquared, fit.fvalue, fit.f_pvalue
        by_term = {
            "estimate": fit.params,
            "std_error": fit.bse,
            "t": fit.tvalues,
            "p": fit.pvalues,
            "robust_std_error": robust.bse,
            "robust_p": robust.pvalues,
        }
    if x.shape[1] == 1:
        r_squared, f, f_p = 0.0, np.nan, np.nan
    whole = {"r_squared": _finite(r_squared), "f": _finite(f), "f_p": _finite(f_p), "n": len(y)}
    whole |= {"df_model": x.shape[1] - 1, "df_resid": len(y) - x.shape[1]}
    return [
        {"term": term, **{name: _finite(values[i]) for name, values in by_term.items()}, **whole}
        for i, term in enumerate(terms.columns)
    ]


def _wald(fit: Any, width: int) -> tuple[float, float]:
    """The F form of Wald's test that all terms but the intercept are 0."""
    if width == 1:
        return np.nan, np.nan
    test = fit.wald_test(np.eye(width)[1:], use_f=True, scalar=True)
    return float(test.statistic), float(test.pvalue)


def _finite(value: float) -> float:
    return float(value) if np.isfinite(value) else np.nan
