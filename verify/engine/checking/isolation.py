"""Using Hypothesis so that the seed alone decides what it draws, and it leaves no files.

Left alone, it mixes in constants from whichever local modules happen to be imported, and caches
them in `.hypothesis/`. It has no setting for either, so this reaches into it.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from hypothesis import configuration
from hypothesis.internal.conjecture import providers
from hypothesis.internal.constants_ast import Constants


@contextmanager
def isolated_hypothesis() -> Iterator[None]:
    with (
        tempfile.TemporaryDirectory() as scratch,
        patch.object(configuration, "__hypothesis_home_directory", Path(scratch)),
        patch.object(providers, "_get_local_constants", Constants),
    ):
        providers.CONSTANTS_CACHE.cache.clear()
        try:
            yield
        finally:
            providers.CONSTANTS_CACHE.cache.clear()
