"""The shell command that replays a failure, as the sentence that ends its message.

It names the file or the built-in tournament that was played. A `Tournament` made in Python has neither, so
its keys are spelt out on the command line.
"""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path

from arena.config.settings import Tournament
from arena.config.writing import inline_text
from arena.execution.protocol import OVER_BUDGET, Failure, Place
from arena.plugins.sources import Source
from arena.tournament.naming import PLURALS, relative
from arena.tournament.reproduction import Transcript
from arena.tournament.roster import Roster


def path_word(path: Path | str) -> str:
    """A path as an argument: relative if it is in the working folder, and never like an option."""
    word = relative(str(path))
    return f"./{word}" if word.startswith("-") else word


def arguments(
    file: Path | str, seed: int | None, plugins: Iterable[Path], settings: Mapping[str, object]
) -> tuple[str, ...]:
    """What `arena check` or `arena run` must be given to play a file with these overrides."""
    options: list[tuple[str, object]] = [("seed", seed), *(("plugins", path_word(p)) for p in plugins)]
    options += [(key.replace("_", "-"), value) for key, value in settings.items()]
    pairs = [(f"--{key}", str(value)) for key, value in options if value is not None]
    return path_word(file), *(word for pair in pairs for word in pair)


def _sentence(words: Iterable[str], first: str = "") -> str:
    return f"To replay it{first}: {shlex.join(['arena', 'check', *words])}"


def replay_pairing(tournament: Tournament, roster: Roster, failure: Failure, place: Place) -> str:
    """For a failure in this pairing."""
    words, first = tournament._arguments, ""
    if not words:
        transcript = Transcript(tournament, roster, [place.player], roster.adversaries, Path.cwd())
        needed = {("player", place.player), ("adversary", place.adversary)}
        absent = {name for side, name in transcript.unwritten.keys() - needed}
        if absent:
            others = roster.adversaries.keys() - absent
            transcript = Transcript(tournament, roster, [place.player], others, Path.cwd())
        settings = transcript.settings()
        if "*" in tournament.adversaries and not any(str(e).startswith("!") for e in tournament.adversaries):
            del settings["adversaries"]
        words = (inline_text(settings, transcript.entries()),)
        steps = [f"enter {name!r} from a file in {PLURALS[side]}/" for side, name in transcript.unwritten]
        if steps := [*steps, *transcript.first_steps]:
            first = f", {', '.join(steps)}, and run"
    where = ["--adversary", place.adversary, "--size", str(place.n)]
    if OVER_BUDGET in failure.message:  # all of its games count towards that
        where = []
    return _sentence([*words, "--debug", "--player", place.player, *where], first)


def replay_loading(tournament: Tournament | None, roster: Roster, source: Source) -> str:
    """For a source that did not load, or whose plugin lost its name."""
    failure, path = roster.unloaded.get(source), path_word(source.location)
    if source.kind == "object":
        return "It could not be sent to a worker process. arena.evaluate plays it without one."
    if source.kind == "file" and (tournament is None or (failure and failure.importing)):
        return _sentence([path, "--debug"])
    tournament = tournament or Tournament()
    words = tournament._arguments
    if words and Path(words[0]).resolve() == Path(source.location):  # it is the file being checked
        return _sentence([*words, "--debug", "--size", str(tournament.all_sizes()[0])])
    if not words:
        words = (inline_text(Transcript(tournament, roster, (), (), Path.cwd()).settings(), ()),)
    option = "--adversary" if Path(path).parent.name == "adversaries" else "--player"
    return _sentence([*words, "--debug", option, path])
