"""The array type that signatures use."""

from typing import Any

import numpy as np

# Precision is left open: the same code runs in float64 for a fit and in float32 for its realisations.
Array = np.ndarray[Any, np.dtype[Any]]
