"""Rounding for print (JCGM 100, 7.2.6)."""

import math
from decimal import Decimal

DIGITS_WITHOUT_UNCERTAINTY = 7


def round_to_uncertainty(value: float, uncertainty: float) -> tuple[str, str]:
    """Rounds an uncertainty to two significant digits, and its value to the same decimal place.

    Parameters
    ----------
    value : float
        [any unit]
    uncertainty : float
        Standard or expanded. [unit of value]

    Returns
    -------
    value, uncertainty : str
        Both empty if the value is not finite. Without an uncertainty the value has seven digits.

    References
    ----------
    JCGM 100, 7.2.6.

    Examples
    --------
    >>> import sonotherm as so
    >>> so.round_to_uncertainty(1402.5123, 3.967)
    ('1402.5', '4.0')
    """
    if not math.isfinite(value):
        return "", ""
    if not 0 < uncertainty < math.inf:
        return f"{value:.{DIGITS_WITHOUT_UNCERTAINTY}g}", "0" if uncertainty == 0 else ""
    rounded = Decimal(f"{uncertainty:.1e}")
    decimals = 1 - rounded.adjusted()
    return f"{round(float(value), decimals) + 0.0:.{max(decimals, 0)}f}", f"{rounded:f}"
