"""Searching for the law that hurts one player most, in any game, through `Opponent` alone."""
