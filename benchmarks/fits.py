"""The batched Gompertz fit, with its intervals, against a curve_fit loop: python -m benchmarks.fits"""

import json
import time
import warnings

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import curve_fit

from rho7.epi.forecast.fits import POINTS, fit_totals
from rho7.streams.feeds import read_source
from tests.support.shared import SHARED

DAYS = np.arange(float(POINTS))
SIGMA = np.r_[np.ones(POINTS - 3), np.full(3, 0.1)]


def measure(count: int = 10_000) -> dict[str, float]:
    windows = real_windows(count)
    batched_seconds, fitted = min(
        (timed(fit_totals, windows, np.full(count, POINTS)) for _ in range(3)), key=lambda run: run[0]
    )
    loop_seconds, found = timed(lambda: [textbook_fit(window) for window in windows])

    theirs = np.array([squared_error(window, *fit) for window, fit in zip(windows, found, strict=True)])
    converged = np.isfinite(theirs)
    # A millionth of the error, and of a case, is rounding.
    no_worse = fitted.curves.error[converged] <= theirs[converged] * (1 + 1e-6) + 1e-6
    return {
        "windows": count,
        "batched_microseconds": batched_seconds / count * 1e6,
        "curve_fit_microseconds": loop_seconds / count * 1e6,
        "times_faster": loop_seconds / batched_seconds,
        "curve_fit_converged": float(converged.mean()),
        "no_worse_minimum": float(no_worse.mean()),
    }


def real_windows(count):
    """15 days of cumulative cases that qualify for a fit, drawn from all places and days of ECDC's 2020."""
    histories = read_source(str(SHARED / "data/ecdc/worldwide-2020-12-14.xlsx")).histories
    totals = [np.nancumsum(history.values["cases"]) for history in histories if len(history.days) >= POINTS]
    windows = np.vstack([sliding_window_view(total, POINTS) for total in totals])
    windows = windows[(windows.min(axis=1) > 100) & (windows[:, -1] > 200)]
    return np.random.default_rng(7).choice(windows, count, replace=False)


def textbook_fit(window):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return curve_fit(curve(window[0]), DAYS, window, [window[-1] * 1.5, 0.1], sigma=SIGMA)[0]
        except RuntimeError:
            return np.nan, np.nan


def curve(n0):
    return lambda t, k, a: k * np.exp(-np.log(k / n0) * np.exp(-a * t))


def squared_error(window, k, a):
    with np.errstate(all="ignore"):
        return np.sum(((curve(window[0])(DAYS, k, a) - window) / SIGMA) ** 2)


def timed(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
