"""Numbers with as many digits as they deserve."""

import math


def decimals_for(error: float) -> int:
    """The number of decimals that shows two digits of an error."""
    return max(0, 1 - math.floor(math.log10(float(f"{error:.1e}"))))


def bracketed(value: float, error: float | None) -> str:
    """A value and its error, as 81.89(12).

    The error is in units of the last digit, unless it has a point itself.
    """
    if not math.isfinite(value):
        return "-"
    if not error or not math.isfinite(error) or error < 1e-12 * abs(value):
        return f"{value:.7g}"
    decimals = decimals_for(error)
    digits = f"{error:.{decimals}f}" if error >= 1 else f"{error * 10**decimals:.0f}"
    return f"{value:.{decimals}f}({digits})"


def roughly(count: float) -> str:
    """A count rounded up to two digits, as text."""
    unit = 10 ** max(0, math.floor(math.log10(max(1, count))) - 1)
    return f"{math.ceil(count / unit) * unit:,}"


def scientific(log_value: float, relative_error: float) -> str:
    """A number that may be past the range of a float, with its error, as 7.06e+15 +- 1.2%."""
    exponent, fraction = divmod(log_value / math.log(10), 1)
    digits = max(1, 1 - math.floor(math.log10(10**fraction * max(relative_error, 1e-8))))
    percent = float(f"{100 * relative_error:.2g}")
    return f"{10**fraction:.{digits}f}e{exponent:+.0f} +- {percent:g}%"
