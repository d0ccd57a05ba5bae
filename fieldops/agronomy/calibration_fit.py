"""Least-squares curves through calibration pairs."""

import numpy as np

from fieldops.agronomy.arrays import Floats
from fieldops.agronomy.soil import van_genuchten


def fit_polynomial(x: Floats, y: Floats, degree: int) -> list[float]:
    """Coefficients, the constant first."""
    fitted = np.polynomial.Polynomial.fit(x, y, degree, full=True)[0].convert()
    return np.pad(fitted.coef, (0, degree + 1 - fitted.coef.size)).tolist()


def fit_power(x: Floats, y: Floats) -> tuple[float, float]:
    """a and b of a x^b, fitted on logarithms as published curves are. Every number must be above 0."""
    log_a, b = fit_polynomial(np.log(x), np.log(y), 1)
    return float(np.exp(log_a)), b


def fit_van_genuchten(tension_kpa: Floats, theta: Floats) -> list[float]:
    """theta_r, theta_s, alpha per kPa and n, for water contents from 0 to 1."""
    from scipy.optimize import least_squares

    def residuals(figures: Floats) -> Floats:
        return np.array([van_genuchten(kpa, *figures) for kpa in tension_kpa]) - theta

    # The surface has long flat valleys, so the best of a sandy, a loamy and a clayey start is taken.
    starts = [[theta.min() / 2, theta.max(), alpha, n] for alpha, n in ((1.0, 2.5), (0.2, 1.5), (0.02, 1.2))]
    bounds = ([0, 0, 1e-4, 1.01], [1, 1, 100, 15])
    fits = [least_squares(residuals, start, bounds=bounds, x_scale="jac") for start in starts]
    return min(fits, key=lambda fit: fit.cost).x.tolist()


def fit_errors(measured: Floats, fitted: Floats) -> tuple[float, float, float]:
    """Root mean square error and largest error, in the unit measured, and R2."""
    errors = fitted - measured
    r2 = 1 - np.sum(errors**2) / np.sum((measured - measured.mean()) ** 2)
    return float(np.sqrt(np.mean(errors**2))), float(np.abs(errors).max()), float(r2)
