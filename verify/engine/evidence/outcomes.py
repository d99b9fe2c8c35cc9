"""Packing what each replicate gave into a few kilobytes of text, and unpacking it."""

from base64 import b64decode, b64encode
from typing import Any

import numpy as np

from verify.engine.evidence.record import Outcomes

MOST_EVENTS, MOST_NUMBERS = 8192, 512  # 1 and 2 kilobytes
_SINGLE = np.dtype("<f4")


def pack(values: Any, level: float | None = None) -> Outcomes:
    """Keep the first of the values: events as bits, and numbers in single precision.

    >>> unpack(pack(np.array([True, False, True]))), unpack(pack(np.array([0.5, -2.0])))
    (array([ True, False,  True]), array([ 0.5, -2. ]))
    """
    are_events = values.dtype == bool
    kept = values[: MOST_EVENTS if are_events else MOST_NUMBERS]
    largest = np.finfo(_SINGLE).max
    packed = np.packbits(kept) if are_events else kept.clip(-largest, largest).astype(_SINGLE)
    return Outcomes(
        encoding="bits" if are_events else "float32",
        count=len(kept),
        data=b64encode(packed.tobytes()).decode(),
        level=level,
    )


def unpack(outcomes: Outcomes) -> Any:
    data = b64decode(outcomes.data)
    if outcomes.encoding == "bits":
        return np.unpackbits(np.frombuffer(data, np.uint8), count=outcomes.count).astype(bool)
    return np.frombuffer(data, _SINGLE).astype(float)
