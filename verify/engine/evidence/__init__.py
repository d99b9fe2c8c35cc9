"""What `evidence.json` holds, and how it is stored. Reports are drawn from this alone.

Fields marked "prose" may hold TeX mathematics between dollar signs. All other text is plain.
"""

import math

from pydantic import BaseModel, ConfigDict

Ends = tuple[float | None, float | None]  # None is an open end


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


def finite_or_none(value: float) -> float | None:
    return value if math.isfinite(value) else None


def open_ended(low: float, high: float) -> Ends:
    return finite_or_none(low), finite_or_none(high)
