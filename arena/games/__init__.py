"""The built-in games. Each folder's `game.py` is found and loaded like anybody's plugin."""
