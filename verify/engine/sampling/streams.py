"""Random streams that depend on their name alone, never on the worker or the order of checks."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

Trial = Callable[..., Any]  # (rng, n, size), and also `inner` for quantities that sample given F_n


@dataclass(frozen=True)
class Streams:
    seed: int
    name: str

    def block(self, n: int, number: int) -> np.random.Generator:
        """The generator for one block of replicates at sample size n."""
        # One digest of the whole key: SeedSequence splits large integers, so keys could collide.
        digest = hashlib.sha256(repr((self.seed, self.name, int(n), number)).encode()).digest()
        return np.random.Generator(np.random.SFC64(int.from_bytes(digest)))


def words_drawn(rng: np.random.Generator) -> int:
    """SFC64 counts the words that it has given, from a little above 0."""
    return int(rng.bit_generator.state["state"]["state"][3])
