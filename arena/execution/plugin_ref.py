"""How the runner names a plugin to a worker, without having loaded it."""

from typing import Any

import attrs

from arena.core.rules import DEFAULT_RULES, Rules
from arena.execution.keys import NOT_IN_KEY
from arena.plugins.sources import Source
from arena.results.records import Side


@attrs.frozen(kw_only=True)
class PluginRef:
    """How a worker finds a plugin. Its key holds all that its figures depend on, and no path.

    With `of_game`, `use` names a game, and the plugin is the adversary whose law has the keys `parameters`.
    """

    side: Side
    name: str
    use: str  # the name that its source gives it
    parameters: dict[str, Any]
    rules: Rules = DEFAULT_RULES
    fingerprint: str
    constants: str = ""  # a hash of the values that it held once its file had run
    self_contained: bool = False  # its code can read nothing from outside, so stored work needs no replay
    of_game: bool = False
    file_name: str | None = None  # what a tournament file writes for `use`, if that is another name
    source: Source = attrs.field(metadata=NOT_IN_KEY)
    home: tuple[str, int] = attrs.field(metadata=NOT_IN_KEY)

    @property
    def is_built_in(self) -> bool:
        """Whether it is the arena's own, and is neither declared nor given other parameters."""
        return self.source.built_in and self.source.kind == "file" and not self.parameters
