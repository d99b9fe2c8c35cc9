"""Numba's cache of one kernel, made so that a full disk or a damaged file costs only time."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache


class ForgivingCache(FunctionCache):
    """What cannot be loaded is compiled again, and what cannot be saved stays in memory."""

    def has_code(self) -> bool:
        """Numba writes its index first, so a failed save leaves an index and no code."""
        with suppress(OSError):
            return {".nbi", ".nbc"} <= {f.suffix for f in self._files() if f.stat().st_size}
        return False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            # All must go, since a new index would give the old files' numbers to other code.
            with suppress(OSError):
                for file in self._files():
                    file.unlink(missing_ok=True)
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # Saving reads the index, which may be damaged and stuck there.
            super().save_overload(sig, data)

    def _files(self) -> list[Path]:
        """The code, and then its index."""
        return sorted(Path(self.cache_path).glob(f"{self._impl.filename_base}.*nb[ci]"))
