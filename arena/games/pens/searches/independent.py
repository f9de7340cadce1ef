"""The search over laws with a distribution for each pen.

Each pen holds a sure amount, or is a long shot with the same mean that is otherwise empty. Sure pens make a
fixed order, so this extends the search over rows. Long shots hide ink from a player's samples, and add to the
expected maximum without giving the player more.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from arena.core.game import Law
from arena.evaluation.opponent import Opponent
from arena.games.pens.deck import Ink
from arena.games.pens.laws import Independent
from arena.games.pens.orders import some
from arena.games.pens.searches import shapes
from arena.games.pens.searches.gaps import rarest
from arena.games.pens.searches.habits import Deal
from arena.games.pens.searches.plans import HAIR
from arena.games.pens.searches.rows import RowSearch

_LONGEST = 20_000  # pens; each needs a distribution of its own, so a longer law takes seconds to build


def worst_independent(n: int, opponent: Opponent) -> Independent | None:
    if n > _LONGEST:
        return None
    opponent.trial(Independent([{1.0: 1.0}] * n), 1, outcomes=0)  # which refuses a player of other divisions
    if opponent.knows != "nothing":
        law = _IndependentSearch(n, opponent).run()
        assert isinstance(law, Independent)
        return law
    # To such a player every law is a mixture of fixed orders, so one of those is the worst.
    search = RowSearch(n, opponent)
    return _law(search.row(search.run()), np.ones(n))


def _law(means: Ink, chances: Ink) -> Independent:
    pens = list(zip(means.tolist(), chances.tolist(), strict=True))
    tables = {
        (mean, chance): {0.0: 1 - chance, float(f"{mean / chance:.14g}"): chance}
        if mean and chance < 1
        else {mean: 1.0}
        for mean, chance in set(pens)
    }
    return Independent(tables[pen] for pen in pens)


class _IndependentSearch(RowSearch):
    """A row holds the pens' means."""

    def __init__(self, n: int, opponent: Opponent) -> None:
        super().__init__(n, opponent)
        self.games_per_trial = 20 + n  # every pen's distribution is built anew, and the player prepares anew
        self._pens: dict[Law, tuple[Ink, Ink]] = {}  # the means and chances of each law

    def _with_chances(self, row: Ink, chances: Ink) -> Law:
        law = _law(row, chances)
        self._pens[law] = row, chances
        return law

    def law(self, row: Ink, like: Law | None = None) -> Law:
        return self._with_chances(row, self._pens[like][1] if like else np.ones(self.n))

    def row(self, law: Law) -> Ink:
        return self._pens[law][0]

    def _deal(self, row: Ink) -> Deal:
        return self.law(row), row

    def _responses(self, law: Law, games: int) -> Iterator[Ink]:
        return super()._responses(law, games) if self._pens[law][1].min() == 1 else iter(())

    def _starts(self) -> Iterator[Law]:
        return itertools.chain.from_iterable(zip(super()._starts(), self._long_shots(), strict=False))

    def _long_shots(self) -> Iterator[Law]:
        """Lures, then some long shots, then empty pens."""
        n, generator = self.n, self.generator
        hairs, rare = HAIR * shapes.ramp(n), rarest(1)
        usual = [
            (hairs, 1, rare, 0),
            (hairs, n, rare, 0),
            (hairs[::-1], 1, rare, n // 2),
            (shapes.ramp(n), 1, rare, 0),
        ]
        usual += [(hairs[::-1], 1 + n // 8, 1.0, 1), (np.ones(n), 1, rare, 0), (hairs, n, 1.0, 0)]
        for lures, shots, expected, empty in itertools.chain(usual, itertools.repeat((None, 0, 0.0, 0))):
            if lures is None:
                lures = next(itertools.islice(shapes.rows(n, generator), some(generator, 20) - 1, None))
                lures = lures * generator.choice([HAIR, generator.random(), 1.0])
                shots, expected = some(generator, n), 10 ** generator.uniform(-3, 1)
                empty = some(generator, n) - 1
            last = max(shots, n - empty)
            row, chances = np.where(np.arange(n) < last, lures, 0.0), np.ones(n)
            row[last - shots : last] = (1 + HAIR * np.arange(shots)) / shots
            chances[last - shots : last] = min(0.5, float(f"{expected / shots:.1g}"))
            yield self._with_chances(row, chances)

    def _vary(self, law: Law) -> Law | None:
        (row, chances), generator = self._pens[law], self.generator
        if generator.random() < 0.6:
            return super()._vary(law)
        pens = np.flatnonzero(chances < 1)
        if not len(pens) or generator.random() < 0.4:  # the fullest pens, or a stretch, become long shots
            count = some(generator, self.n)
            first = generator.integers(self.n - count + 1)
            pens = row.argsort()[-count:] if generator.integers(2) else np.arange(first, first + count)
        chances = chances.copy()
        chances[pens] = min(
            1.0, max(rarest(self.n), float(f"{chances[pens].max() * 10 ** generator.normal(-0.3, 0.7):.1g}"))
        )
        return self._with_chances(row, chances)
