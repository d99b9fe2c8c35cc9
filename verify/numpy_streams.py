"""Whether two releases of NumPy draw the same numbers from one seed."""

import re

_LAST_KNOWN_ALIKE = (2, 4)  # from 2.0; 2.5 changed the binomial and the multinomial


def streams_may_differ(one: str, other: str) -> bool:
    """NumPy may change a distribution's stream in any feature release. "" is an unknown version.

    >>> [streams_may_differ("2.4.6", other) for other in ("2.0.2", "2.5.0rc1", "")]
    [False, True, False]
    >>> streams_may_differ("2.5.0", "2.5.3"), streams_may_differ("2.5.3", "2.10.0")
    (False, True)
    """
    found = [re.match(r"(\d+)\.(\d+)", version) for version in (one, other)]
    return len({max((int(m[1]), int(m[2])), _LAST_KNOWN_ALIKE) for m in found if m}) > 1
