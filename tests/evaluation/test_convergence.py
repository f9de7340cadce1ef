"""The search driver: what it calls settled, how a longer search extends a shorter, and its trials."""

import numpy as np
import pytest
from built_ins import PLAYERS
from generated_players import STYLES, generate
from hypothesis import given, settings
from hypothesis import strategies as st

import arena
from arena import IID, Independent, Ordered, Shuffled, player
from arena.core.coins import CoinsInStep
from arena.core.rules import Rules
from arena.evaluation.opponent import opponent_for
from arena.evaluation.search.attacks import Family, evolution
from arena.evaluation.search.driver import search
from arena.evaluation.search.judge import Candidate, Judge, OutOfGames
from arena.evaluation.search.space import Space
from arena.evaluation.streams import Streams
from arena.games.pens.searches.iid import IIDSpace
from arena.games.pens.searches.independent import IndependentSpace
from arena.games.pens.searches.ordered import OrderedSpace
from arena.games.pens.searches.shuffled import ShuffledSpace

SPACES = {"random": ShuffledSpace, "arbitrary": OrderedSpace, "iid": IIDSpace, "prophet": IndependentSpace}


def facing(entrant, n, budget=10**7, seed=0, **rules):
    return opponent_for(entrant._under(Rules(**rules)), n, Streams((seed,)), budget)


def searched(kind, entrant, n, budget, seed=0, **rules):
    opponent = facing(entrant, n, budget, seed, **rules)
    return search(SPACES[kind](n, opponent), opponent), opponent


def sampled(judge, law, games, rival=None):
    candidate = Candidate(None, law, "")
    judge.sample(candidate, games, rival)
    return candidate


@player
def hesitant(pens, coins):
    """Each pen that beats half the record is kept with a small chance, and otherwise drained."""
    record = 0.0
    for pen in pens:
        if pen.test(record / 2) and coins.flip(0.04):
            if pens.room == 1:
                return pen
            pens.keep(pen)
        elif not pen.test(np.inf):
            record = max(record, pen.ink)
    return None


def test_a_numbered_game_has_the_same_tosses_whatever_came_before():
    def tosses(coins, game):
        coins.start(game)
        return [coins.flip(), coins.integer(1000), coins.generator.random(), coins.choice(range(1000))]

    first, second = CoinsInStep(1), CoinsInStep(1)
    assert tosses(first, 3) != tosses(first, 7) == tosses(second, 7) == tosses(second, 7)
    assert tosses(CoinsInStep(2), 7) != tosses(first, 7)


@pytest.mark.parametrize("rules", [{}, {"cost": 0.3, "keep": 2}])
@pytest.mark.parametrize(
    "law",
    [
        Ordered([1, 3, 2, 9]),
        Shuffled([0, 1, 1, 9]),
        IID({1: 0.99, 500: 0.01}, 4),
        Independent([{1: 1}, {0: 0.5, 4: 0.5}, {2: 1}, {0: 0.99, 500: 0.01}]),
    ],
    ids=lambda law: law.kind,
)
def test_trial_games_have_the_exact_mean(law, rules):
    found = sampled(Judge(facing(hesitant, 4, **rules), 10**6, 0), law, 8000)
    exact = 1 / arena.evaluate(hesitant, law, method="exact", **rules).ratio
    assert found.payoff == pytest.approx(exact, rel=4 * (found.noise / 8000) ** 0.5)
    assert found.noise < 15


def test_leaning_on_a_rare_flip_takes_most_of_the_noise_out():
    """Plain games pay 1 with chance 0.04 and otherwise next to nothing, which is a noise of 24."""
    assert sampled(Judge(facing(hesitant, 2), 10**6, 0), Ordered([1e-9, 1]), 2000).noise < 1.5


@settings(derandomize=True, deadline=None, database=None, max_examples=30)
@given(st.lists(st.sampled_from([0, 0.2, 0.5, 0.9]), min_size=10, max_size=10), st.integers(0, 4))
def test_games_that_end_before_a_change_are_copied_and_come_out_the_same(ink, alike):
    @player(knows="maximum")
    def _uniform(pens, coins):
        return pens.first_above(pens.maximum * coins.generator.random(pens.n))

    judge = Judge(facing(_uniform, 6), 10**6, 0)
    holder, law = sampled(judge, Ordered([*ink[:5], 1]), 200), Ordered([*ink[:alike], *ink[5 + alike :], 1])
    copied = sampled(judge, law, 200, rival=holder)
    assert judge.work <= 200 + np.count_nonzero(holder.reached > alike)
    assert copied.payoffs.tolist() == sampled(judge, law, 200).payoffs.tolist()


def test_the_judge_refuses_to_overspend():
    opponent = facing(hesitant, 2, 100)
    with pytest.raises(OutOfGames):
        sampled(Judge(opponent, 100, 0), Ordered([1, 2]), 101)
    assert opponent.budget == 100


def test_cma_es_alone_finds_the_worst_row_under_noise():
    @player(knows="maximum")
    def _uniform(pens, coins):
        return next((pen for pen in pens if pen.test(coins.generator.random() * (pens.left > 0))), None)

    def payoff(lures):
        """A lure x is taken with chance x and then leaves x / 2. The last pen is full, and is not tested."""
        score = 1.0
        for lure in reversed(lures):
            score = lure**2 / 2 + (1 - lure) * score
        return score

    class Lures(Space):
        def law(self, point):
            return Ordered([*np.minimum(point, 1), 1])

        def defended(self):
            return []

        def starts(self, judge):
            return iter([np.full(5, 0.25)])

        def attacks(self):
            return [evolution(lambda turn: Family(5, lambda numbers: turn.leader.point * np.exp(numbers)))]

    worst, opponent = 1.0, facing(_uniform, 6, 60_000)
    for _ in range(5):
        worst -= worst**2 / 2  # the best lure equals what the later pens are worth
    assert payoff([0.25] * 5) > 1.4 * worst
    assert payoff(search(Lures(), opponent).values[:-1]) < 1.04 * worst
    assert opponent._found_by == "cma-es"


@player(knows="maximum")
def three_prices(pens, coins):
    return pens.first_above(pens.maximum * coins.choice([0, 0.3, 0.6]))


def test_a_search_settles_only_once_restarts_have_agreed():
    _, short = searched("random", three_prices, 12, 3000)
    law, long = searched("random", three_prices, 12, 150_000)
    assert (short._settled, long._settled) == (False, True)
    assert long.budget > 75_000
    counts = [(low, middle, 11 - low - middle) for low in range(12) for middle in range(12 - low)]
    every_law = (Shuffled([*np.repeat([1e-9, 0.3 + 1e-9, 0.6 + 1e-9], each), 1]) for each in counts)
    worst = max(arena.evaluate(three_prices, each).ratio for each in every_law)
    assert arena.evaluate(three_prices, law).ratio == pytest.approx(worst, rel=0.003)


@pytest.mark.parametrize("seed", range(2))
def test_a_longer_search_is_never_milder(seed):
    """These figures are exact, so only simplifying the law may cost anything, and that at most 0.2%."""
    entrant = PLAYERS["bit-threshold"]
    laws = [searched("arbitrary", entrant, 9, budget, seed)[0] for budget in (4000, 9000, 25_000)]
    ratios = np.array([arena.evaluate(entrant, law).ratio for law in laws])
    assert (ratios[1:] >= 0.997 * ratios[:-1]).all()
    assert ratios[-1] > ratios[0]


def test_ink_follows_thresholds_that_move_with_it():
    @player(knows="maximum")
    def _climber(pens, coins):
        """Each lure is taken with chance 0.2 if it passes. One that is not taken raises the bar."""
        bar = 0.0
        for pen in pens:
            if pen.test(bar) and coins.flip(0.2):
                return pen
            pen.test(np.inf)
            bar = pen.ink + 0.1 * (pens.maximum - pen.ink)
        return None

    # Eleven lures, each a hair above its bar, leave the full pen a share of 0.9^11 of its ink.
    law, _ = searched("arbitrary", _climber, 12, 8000)
    assert arena.evaluate(_climber, law).ratio > 0.99 / (0.8**11 * 0.2 * 0.9**11)


def test_the_full_pen_comes_before_an_ending_in_which_the_player_takes_anything():
    @player(knows="maximum")
    def _gives_up(pens, coins):
        for pen in pens:
            if not pens.left or (pen.test(0.5 * pens.maximum) and coins.flip(0.05)):
                return pen
        return None

    # Each of 38 lures is taken with chance 0.05, and the full pen then leaves a half with that chance.
    law, _ = searched("arbitrary", _gives_up, 40, 8000)
    assert arena.evaluate(_gives_up, law).ratio > 0.99 / (0.95**38 * 0.05 * 0.5)


def kind_of(division):
    return "iid" if division == "prophet-iid" else division.partition("-")[0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(27))
def test_generated_players_get_a_legal_law_within_the_budget(seed):
    made, (n, budget) = generate(seed), [(1, 300), (2, 1), (3, 900), (7, 2500)][seed % 4]
    law, opponent = searched(kind_of(made.division), made.player, n, budget, cost=made.cost, keep=made.keep)
    assert law.n == n
    assert opponent._spent <= budget


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES)
def test_how_a_player_is_written_does_not_change_its_worst_case(style):
    """With `top` full pens, every gap has the same merit if it is in proportion to one over root its rank."""

    @player(knows="values")
    def _cliff(pens, coins):
        if style == "unused-coin":
            coins.flip()
        if style == "generator":
            coins.generator.random()
        feet = np.append(0.0, pens.values)
        bar = feet[np.argmax(np.diff(feet) * np.sqrt(np.arange(pens.n, 0, -1)))]
        return (
            next((pen for pen in pens if pen.test(bar)), None) if style == "loop" else pens.first_above(bar)
        )

    worst = max((top / np.arange(top, 21)) ** 0.5 @ np.ones(21 - top) for top in range(1, 21))
    law, _ = searched("random", _cliff, 20, 100_000)
    assert 0.97 * worst < arena.evaluate(_cliff, law, games=100).ratio < 1.0001 * worst


def test_a_player_that_may_solve_every_law_ends_the_search_unsettled():
    """At 16 pens every set of values is small enough to solve, so the search soon runs out of new ones."""

    @player(knows="values")
    def _told(pens, coins):
        return pens.first_above(pens.values[pens.n // 2] * coins.choice([0, 0.5]))

    law, opponent = searched("random", _told, 16, 200_000)
    assert (law.n, opponent._settled) == (16, False)


def test_a_search_that_runs_out_of_new_laws_is_settled():
    opponent = facing(PLAYERS["first-pen"], 2)
    worst = arena.worst_law([Ordered([2, 1]), Ordered([1, 2])], lambda law: law, opponent)
    assert (worst.values.tolist(), opponent._settled) == ([1, 2], True)


def test_a_hint_that_nothing_beats_comes_back_digit_for_digit():
    needle = Shuffled([0] * 8 + [0.123456789])
    opponent = opponent_for(PLAYERS["random-pen"], 9, Streams((0,)), 3000, [needle])
    assert search(ShuffledSpace(9, opponent), opponent) is needle
    assert opponent._found_by == "earlier law"


@pytest.mark.parametrize("budget", [1, 20, 40, 20_000])
def test_a_race_among_all_orders_fits_any_budget_and_settles_on_a_large_one(budget):
    @player
    def _mostly_first(pens, coins):
        pens.skip(int(coins.generator.random() < 0.1))
        return next(pens)

    opponent = facing(_mostly_first, 2, budget)
    assert arena.worst_order([1, 9], opponent).values.tolist() == [1, 9]
    assert opponent._settled == (budget > 1000)
