"""The searches over ink behind `worst-instance/*`. They learn about a player only through `Opponent`.

Each search first finds out what kind of player it faces (`habits.py`). Two kinds have a worst case that can
be calculated from watched games: players that choose their thresholds in advance (`fixed_order.py`,
`random_order.py`), and players that go by ranks (`gaps.py`). For all others, those calculations only propose
laws to a local search, beside the general shapes and steps of `shapes.py` and `steps.py`. The result is then
made as simple as it can be (`shrinking.py`).

`rows.py` does this for a fixed order, `shuffled.py` for a random one, `iid.py` for one distribution, and
`independent.py` and `groups.py` for one for each pen.
"""
