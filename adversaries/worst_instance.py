"""Searches over the ink itself. They watch the player, and place ink against the thresholds that it uses."""

from typing import cast

from arena import IID, Independent, Opponent, Ordered, Shuffled, adversary
from arena.evaluation.search.driver import search
from arena.games.pens.searches import independent
from arena.games.pens.searches.iid import IIDSpace
from arena.games.pens.searches.ordered import OrderedSpace
from arena.games.pens.searches.shuffled import ShuffledSpace

from ._value_sets import LARGEST


@adversary(name="worst-instance/random", largest=LARGEST)
def worst_shuffled(n: int, opponent: Opponent) -> Shuffled:
    """The values that hurt the player most in random order, as far as a search can find."""
    return cast(Shuffled, search(ShuffledSpace(n, opponent), opponent))


@adversary(name="worst-instance/arbitrary", largest=LARGEST)
def worst_ordered(n: int, opponent: Opponent) -> Ordered:
    """The values and the order that hurt the player most, as far as a search can find."""
    return cast(Ordered, search(OrderedSpace(n, opponent), opponent))


@adversary(name="worst-instance/iid", largest=LARGEST)
def worst_iid(n: int, opponent: Opponent) -> IID:
    """The one distribution for all the pens that hurts the player most, as far as a search can find."""
    return cast(IID, search(IIDSpace(n, opponent), opponent))


@adversary(name="worst-instance/independent", largest=independent.LONGEST)
def worst_independent(n: int, opponent: Opponent) -> Independent:
    """The distribution for each pen that hurts the player most, as far as a search can find."""
    return cast(Independent, independent.worst_independent(n, opponent))
