"""Every seed in the arena comes from here.

A stream is named by a path of keys, and its seed is a hash of that path. So no figure depends on who else
takes part, or on the order in which the work is done. No key names a player, so all players meet the same
deals and the same search, and the same code gets the same figures under any name.
"""

from __future__ import annotations

import hashlib
import json

import attrs

from arena.core.coins import Coins


@attrs.frozen
class Streams:
    """A family of independent random streams. Start from one of the class methods, and branch from there."""

    keys: tuple[str | int, ...]

    @classmethod
    def of_pairing(cls, seed: int, adversary: str, n: int) -> Streams:
        """For the search, the audit and the games of a pairing in a tournament."""
        return cls((seed, "pairing", adversary, n))

    @classmethod
    def of_adversary(cls, seed: int, adversary: str, n: int) -> Streams:
        """For building the law of an adversary that does not search."""
        return cls((seed, adversary, n))

    @classmethod
    def of_evaluation(cls, seed: int) -> Streams:
        """For `arena.evaluate`."""
        return cls((seed, "evaluate"))

    @classmethod
    def of_contract(cls) -> Streams:
        """For `arena.testing`."""
        return cls(("contract",))

    def branch(self, *keys: str | int) -> Streams:
        return Streams((*self.keys, *keys))

    @property
    def seed(self) -> int:
        return int.from_bytes(hashlib.sha256(json.dumps(self.keys).encode()).digest()[:16])

    def coins(self, *keys: str | int) -> Coins:
        return Coins(self.branch(*keys).seed)
