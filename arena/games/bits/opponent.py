"""The questions that a searching adversary may put to a bit player."""

from __future__ import annotations

from collections.abc import Sequence

from arena.core.game import Law
from arena.evaluation.fairness import coins_only
from arena.evaluation.opponent import Opponent
from arena.games.bits.rules import BitSequence, SeenBits, check_memoryless, commit_chance


class BitOpponent(Opponent):
    """A bit player, which can also be asked for its chance of committing after any bits."""

    _memoryless = False

    def _as_played(self, law: Law) -> Law:
        return law.at_size(self._n) if isinstance(law, BitSequence) else law

    def commit_chance(self, zeros: int, ones: int, history: Sequence[int] | None = None) -> float | None:
        if not self._memoryless:
            self._ask(self._check_memoryless)
        seen = SeenBits(self._n, zeros, ones, history)

        def ask() -> float | None:
            self._spent += 1 / self._n
            try:
                chance = commit_chance(self._function, seen)
            except Exception:
                if history is None and seen._read:
                    return None
                raise
            return None if history is None and seen._read else chance

        return self._ask(ask)

    def _check_memoryless(self) -> None:
        """Questions come out of the game's order, so the answers must depend on nothing else."""
        generator, most_zeros = self._streams.coins("memory").generator, (self._n - 1) // 2
        with coins_only(self._player):
            for _ in range(20):  # random sequences, which lean to zeros so that they last
                bits: list[int] = []
                while 2 * sum(bits) <= len(bits) < 64:
                    bits.append(int(len(bits) - sum(bits) == most_zeros or generator.random() < 0.4))
                check_memoryless(self._function, self._n, bits)
        self._memoryless = True
