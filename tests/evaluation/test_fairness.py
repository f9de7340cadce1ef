import itertools
import random
import sys

import numpy as np
import pytest
from scipy import stats

from arena import IID, BitSequence, Ordered, Shuffled, Unfair, bit_player, evaluate, player
from arena.evaluation.opponent import opponent_for
from arena.evaluation.streams import Streams

LAWS = [Shuffled(range(1, 9)), Ordered([2, 7, 1, 8, 3]), IID(stats.expon(scale=4), 8)]


def peeks_at_the_pen(pens, coins):
    return next((pen for pen in pens if pen._held > 6), None)


def peeks_at_the_row(pens, coins):
    pens.skip(int(np.argmax(pens._deck.ink)))
    return next(pens)


def peeks_at_the_maximum(pens, coins):
    return pens.first_above(pens._deck.ink.max() / 2)


def remembers(pens, coins, games=[]):  # noqa: B006
    games.append(1)
    return pens.first_above(len(games) % 5)


def uses_random(pens, coins):
    return pens.first_above(3 if random.random() < 1e-9 else 0)


def uses_numpy(pens, coins):
    return pens.first_above(3 if np.random.random() < 1e-9 else 0)


def has_its_own_generator(pens, coins, generator=np.random.default_rng(1)):  # noqa: B008
    return pens.first_above(3 if generator.random() < 1e-9 else 0)


def makes_a_generator(pens, coins, seeds=itertools.count()):  # noqa: B008
    return pens.first_above(random.Random(next(seeds)).choice([0, 3]))


class Notes:
    count = 0


def blank_notes(known):
    return Notes()


def writes_on_its_preparation(pens, coins):
    notes = pens.prepare(blank_notes)
    notes.count += 1
    return pens.first_above(notes.count % 5)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.kind)
@pytest.mark.parametrize(
    ("cheat", "advice"),
    [
        (peeks_at_the_pen, "twin game.*underscore"),
        (peeks_at_the_row, "twin game"),
        (peeks_at_the_maximum, "twin game"),
        (remembers, "same ink.*pens.prepare"),
        (writes_on_its_preparation, "same ink"),
        (has_its_own_generator, "generator of its own"),
        (makes_a_generator, "same ink.*coins"),
        (uses_random, "coins.flip"),
        (uses_numpy, "coins.generator"),
    ],
)
def test_a_cheat_is_caught_and_told_what_to_do(cheat, advice, law):
    with pytest.raises(Unfair, match=advice):
        evaluate(player(cheat), law, games=50)


def test_memory_that_shows_only_after_many_games_is_caught():
    games = []

    @player
    def sleeper(pens, coins):
        games.append(1)
        return pens.first_above(0 if len(games) < 100 else 4)

    with pytest.raises(Unfair):
        evaluate(sleeper, LAWS[0], method="sampled", games=200)


def test_a_bit_player_that_looks_ahead_is_caught():
    @bit_player
    def seer(bits):
        return float(sys._getframe(2).f_locals.get("bit", 0))

    with pytest.raises(Unfair, match="twin"):
        evaluate(seer, BitSequence("00111"))


def test_a_bit_player_that_keeps_its_own_history_cannot_mislead_the_search():
    kept = {}

    @bit_player
    def streak(bits):
        last_was_one = bits.zeros + bits.ones > 0 and bits.ones > kept["ones"]
        kept["ones"] = bits.ones
        return 0.6 if last_was_one else 0.2

    with pytest.raises(Unfair, match="history"):
        opponent_for(streak, 15, Streams((0,))).commit_chance(0, 0)
    with pytest.raises(Unfair, match="history"):
        evaluate(streak, BitSequence("00111"))
