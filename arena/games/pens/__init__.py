"""Online pen testing: its laws, a player's moves, the decks that deal the ink, and optimal play."""
