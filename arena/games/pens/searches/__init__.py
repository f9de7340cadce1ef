"""The search spaces behind `worst-instance/*`, and the attacks that are special to pens.

`shuffled.py` and `iid.py` choose a profile of ink, `ordered.py` a row, and `independent.py` a prize for each
pen. The attacks that watch the player are the best responses (`random_order.py`, `fixed_order.py`), the
attacks on gaps (`gaps.py`) and ink that follows thresholds (`following.py`). No attack assumes a kind of
player: each only proposes laws, which the driver in `arena/evaluation/search/` judges by real games.
"""
