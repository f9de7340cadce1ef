"""The games that a search may spend when the tournament does not set `search_games`."""

from arena.evaluation.opponent import default_budget, ink_budget

INK_SEARCHES = "worst-instance/"
"""How the names of the built-in searches over ink start."""


def default_search_games(adversary: str, n: int) -> int:
    """`adversary` is the name that its own file gives it."""
    return ink_budget(n) if adversary.startswith(INK_SEARCHES) else default_budget(n)
