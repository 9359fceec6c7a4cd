"""Names for the types that the simulators share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Rng = np.random.Generator
Array = NDArray[Any]
Json = dict[str, Any]
Field = tuple[int, int]  # a value, and its width in bits
Place = tuple[float, float, float]  # latitude, longitude, and an altitude or height
Transmission = tuple[float, str, str]  # time in seconds, kind, and the frame in hex
