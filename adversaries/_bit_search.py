"""Finds the bit sequence on which one player is least likely to win.

Dynamic programming and branch and bound give exact answers. For longer sequences there are a greedy pass, a
beam search, and random changes for a local search. The lead is the number of zeros minus the number of ones.

Further bits can only add to a player's chance, so every sequence here stops at its first majority of ones.
Until then the ones do not outnumber the zeros, and at most (n - 1) // 2 zeros fit.
"""

from collections import Counter

import numpy as np

from arena import Opponent

Bits = list[int]


def most_zeros(n: int) -> int:
    return (n - 1) // 2


def finished(bits: Bits, n: int) -> Bits:
    """Make the bits end at their first majority of ones, by cutting them short or adding ones.

    Any zero after the first `most_zeros(n)` becomes a one.
    """
    kept, spare, lead = [], most_zeros(n), 0
    for bit in bits:
        kept.append(bit if spare else 1)
        spare -= 1 - kept[-1]
        lead += 1 - 2 * kept[-1]
        if lead < 0:
            break
    return kept + [1] * (lead + 1)


def value(spare: int, lead: int) -> float:
    """The most that any player can be sure of, when the zeros lead by `lead` and `spare` more of them fit.

    This solves the minimax recursion V = U / (1 + U - D), with U the value after a zero and D after a one.
    """
    return 0.0 if lead < 0 else (lead + 1) * (spare + lead + 2) / ((lead + 2) * (2 * spare + lead + 1))


def _chance(opponent: Opponent, bits: Bits, zeros: int) -> float:
    chance = opponent.commit_chance(zeros, len(bits) - zeros, bits)
    assert chance is not None
    return chance


def by_counts(n: int, opponent: Opponent) -> Bits | None:
    """The worst sequence, by dynamic programming; `None` if the player reads the history."""
    last = most_zeros(n)
    # Row z holds the chances after z zeros. The player is asked only about counts it can reach uncommitted.
    rows: list[list[float]] = []
    for zeros in range(last + 1):
        above, row = rows[-1] if rows else [], [1.0] * (zeros + 1)
        for ones in range(zeros + 1):
            if not zeros or (ones and row[ones - 1] < 1) or (ones < zeros and above[ones] < 1):
                if (chance := opponent.commit_chance(zeros, ones)) is None:
                    return None
                row[ones] = chance
        rows.append(row)

    choices: list[bytearray] = []
    below: list[float] = []
    for zeros in range(last, -1, -1):
        row, wins, choice = rows.pop(), [0.0] * (zeros + 2), bytearray(zeros + 1)
        for ones in range(zeros, -1, -1):
            waits = 1 - row[ones]
            on_one = row[ones] + waits * wins[ones + 1]
            on_zero = waits * below[ones] if below else np.inf
            wins[ones], choice[ones] = (on_one, 1) if on_one <= on_zero else (on_zero, 0)
        choices.append(choice)
        below = wins

    bits: Bits = []
    zeros = 0
    while (ones := len(bits) - zeros) <= zeros:
        bits.append(choices[last - zeros][ones])
        zeros += 1 - bits[-1]
    return bits


def by_enumeration(n: int, opponent: Opponent) -> Bits:
    """The worst sequence, by branch and bound.

    A prefix is dropped once the player's chance of winning within it reaches that of the worst sequence yet.
    """
    least, worst = np.inf, [1]

    def extend(bits: Bits, zeros: int, won: float, waiting: float) -> None:
        nonlocal least, worst
        if won >= least:
            return
        if len(bits) > 2 * zeros or not waiting:
            least, worst = won, finished(bits, n)
            return
        chance = _chance(opponent, bits, zeros)
        extend([*bits, 1], zeros, won + waiting * chance, waiting * (1 - chance))
        if zeros < most_zeros(n):
            extend([*bits, 0], zeros + 1, won, waiting * (1 - chance))

    extend([], 0, 0.0, 1.0)
    return worst


def greedy(n: int, opponent: Opponent) -> Bits:
    """A sequence, chosen bit by bit, on which the player's chance of winning is at most the game's value.

    Whatever the chance of committing, one of the two bits leaves the player no more than `value` did before.
    """
    bits: Bits = []
    zeros = lead = 0
    while lead >= 0 and zeros < most_zeros(n):
        chance, spare = _chance(opponent, bits, zeros), most_zeros(n) - zeros
        on_zero = (1 - chance) * value(spare - 1, lead + 1)
        bits.append(int(chance + (1 - chance) * value(spare, lead - 1) <= on_zero))
        zeros, lead = zeros + 1 - bits[-1], lead + 1 - 2 * bits[-1]
        if chance == 1:
            break
    return finished(bits, n)


def by_beam(n: int, opponent: Opponent, width: int) -> Bits:
    """Beam search that keeps `width` prefixes at each length: the best for each lead, then the next best."""
    least, worst = np.inf, [1]
    beam: list[tuple[Bits, int, float, float]] = [([], 0, 0.0, 1.0)]
    while beam:
        longer = []
        for bits, zeros, won, waiting in beam:
            chance = _chance(opponent, bits, zeros)
            waits = waiting * (1 - chance)
            for bit in (1, 0) if zeros < most_zeros(n) else (1,):
                total, count = won + bit * waiting * chance, zeros + 1 - bit
                lead = 2 * count - len(bits) - 1
                if total < least and (lead < 0 or not waits):
                    least, worst = total, finished([*bits, bit], n)
                elif total < least:
                    promise = total + waits * value(most_zeros(n) - count, lead)
                    longer.append((promise, lead, bits, bit, (count, total, waits)))
        ahead: Counter[int] = Counter()
        placed = []
        for _, lead, bits, bit, state in sorted(longer, key=lambda each: each[0]):
            ahead[lead] += 1
            placed.append((ahead[lead], bits, bit, state))
        placed.sort(key=lambda each: each[0])
        beam = [([*bits, bit], *state) for _, bits, bit, state in placed[:width]]
    return worst


def varied(bits: Bits, n: int, generator: np.random.Generator) -> Bits:
    """The sequence with a stretch flipped, reversed, cut out or repeated, or with zeros and ones inserted."""
    start = int(generator.integers(len(bits)))
    length = int((len(bits) + 1) ** generator.random())  # log-uniform, so that changes of every scale occur
    stretch = bits[start : start + length]
    options = [
        [1 - bit for bit in stretch],
        stretch[::-1],
        [],
        stretch * 2,
        [0] * length + [1] * length + stretch,
    ]
    return finished(bits[:start] + options[generator.integers(len(options))] + bits[start + length :], n)
