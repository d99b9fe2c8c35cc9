"""Random streams that depend on their name alone, never on the worker or the order of checks."""

import hashlib
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Streams:
    seed: int
    name: str

    def block(self, n: int, number: int) -> np.random.Generator:
        """The generator for one block of replicates at sample size n."""
        # One digest of the whole key: SeedSequence splits large integers, so keys could collide.
        digest = hashlib.sha256(repr((self.seed, self.name, int(n), number)).encode()).digest()
        return np.random.Generator(np.random.SFC64(int.from_bytes(digest)))
