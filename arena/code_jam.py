"""The public names of the Code Jam 2020 game "Pen Testing", by Tullis and Mitrichev."""

from arena.games.code_jam.game import CODE_JAM, code_jam_player
from arena.games.code_jam.moves import JamPen, JamPens, Moves
from arena.games.code_jam.plan import Plan, solve
from arena.games.code_jam.rules import JamShuffle

__all__ = ["CODE_JAM", "JamPen", "JamPens", "JamShuffle", "Moves", "Plan", "code_jam_player", "solve"]
