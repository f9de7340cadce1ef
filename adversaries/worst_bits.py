"""Finds each player's worst bit sequence: exactly where that is affordable, and otherwise by local search."""

from collections.abc import Iterator

from arena import BitSequence, Opponent, adversary, worst_law

from . import _bit_search as search
from ._value_sets import LARGEST

# A question asks the player for its chance of committing. The first two limits cap the questions that an
# exact answer takes. Raising them proves more worst cases, but takes longer.
_MOST_COUNTED = 6_000  # dynamic programming asks about n² / 8 questions, which is 4.5 million here
_MOST_ENUMERATED = 24  # enumeration asks about up to 290,511 prefixes here, and nearly doubles with each bit
_QUESTIONS_PER_GAME = 100  # a long game is slow, so it counts as n / 100 games of the budget


def _game_ratio(n: int) -> float:
    odd = 2 * search.most_zeros(n) + 1
    return 4 * odd / (odd + 3)


def _searched(n: int, opponent: Opponent) -> BitSequence:
    # The beam search and the local search each get half of the games.
    games = min(opponent.budget, _QUESTIONS_PER_GAME * opponent.budget // n) // 2
    steps = iter(range(games))

    def starts() -> Iterator[search.Bits]:
        yield search.greedy(n, opponent)  # the declared floor relies on this sequence being tried
        if n <= _MOST_COUNTED:
            # The beam asks about each of its prefixes at every bit, so its width is capped to limit the time.
            yield search.by_beam(n, opponent, max(1, min(games, 1_000)))
        yield from ([1], [0] * n, [0, 1] * n, [0] + [0, 1] * n, [0, 0, 1] * n)

    def vary(law: BitSequence) -> BitSequence | None:
        if next(steps, None) is None:
            return None
        bits = [int(bit) for bit in (law.entry() or {})["bits"]]
        return BitSequence(search.varied(bits, n, opponent.generator), n)

    laws = (BitSequence(search.finished(bits, n), n) for bits in starts())
    law = worst_law(laws, vary, opponent, defended=2)
    opponent._settled &= next(steps, None) is not None  # a search that used up its steps has not converged
    return law


@adversary(name="bits/worst", floor={"bit-sampling": _game_ratio}, largest=LARGEST)
def worst_bits(n: int, opponent: Opponent) -> BitSequence:
    """The sequence on which this player is least likely to win.

    It is exact up to n = 6,000, or n = 24 for a player that reads the history, and searched for beyond.
    """
    bits = search.by_counts(n, opponent) if n <= _MOST_COUNTED else None
    if bits is None and n <= _MOST_ENUMERATED:
        bits = search.by_enumeration(n, opponent)
    if bits is None:
        return _searched(n, opponent)
    opponent.declare_proven(whole_game=True)
    return BitSequence(bits, n)
