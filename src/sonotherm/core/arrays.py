"""The array type of annotations, and the conversion of what users pass for one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def as_float(values: ArrayLike) -> Array:
    """Lists as arrays, and integers as floats: differences and powers of integers wrap round without a warning.

    Unlike `np.asarray` it keeps complex numbers, masks, and the labels of xarray and pandas.
    """
    numbers: Any = np.asarray(values) if isinstance(values, Sequence) else values
    return numbers * 1.0
