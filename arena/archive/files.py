"""Reads and writes the archive. Each player has one JSON file, with a line for each of its records."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

import attrs
from attrs.validators import instance_of, optional

from arena.archive.packing import unpack
from arena.core import checks
from arena.core.errors import InputError
from arena.core.rules import Rules
from arena.results.file import replace_file

FORMAT = 1
FOLDER = Path(__file__).with_name("laws")

Place = tuple[str, int, Rules]
"""What a player's record is for: an adversary's name, a size and the rules."""


@attrs.frozen(kw_only=True)
class ArchivedLaw:
    """One record. It holds no figure, since those are played afresh."""

    code: str = attrs.field(validator=instance_of(str))  # a hash of the player as it was last searched
    found_by: str | None = attrs.field(validator=optional(instance_of(str)))
    settled: bool = attrs.field(validator=instance_of(bool))
    packed: str = attrs.field(validator=instance_of(str))

    def entry(self) -> dict[str, Any]:
        """The keys from which its game builds the law."""
        return unpack(self.packed)


class Archive:
    """The records in a folder, which by default is the package's own. A file is read when first needed."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or FOLDER
        self._read: dict[str, dict[Place, ArchivedLaw]] = {}

    def get(self, player: str, place: Place) -> ArchivedLaw | None:
        if player not in self._read:
            self._read[player] = _read(self._file(player))
        return self._read[player].get(place)

    def put(self, player: str, place: Place, law: ArchivedLaw | None) -> None:
        """Save this record at once, or with `None` remove the one in that place."""
        file = self._file(player)
        laws = self._read[player] = _read(file)  # afresh, to keep what was saved there meanwhile
        if law:
            laws[place] = law
        else:
            laws.pop(place, None)
        replace_file(file, _text(laws).encode())

    def _file(self, player: str) -> Path:
        return self.folder / f"{quote(player, safe='')}.json"


def _text(laws: dict[Place, ArchivedLaw]) -> str:
    lines = sorted(
        json.dumps({"adversary": adversary, "n": n, "rules": rules.changed(), **attrs.asdict(law)})
        for (adversary, n, rules), law in laws.items()
    )
    return f'{{"format": {FORMAT}, "records": [\n' + ",\n".join(lines) + "\n]}\n"


def _read(file: Path) -> dict[Place, ArchivedLaw]:
    if not os.path.exists(file):
        return {}
    try:
        data = json.loads(file.read_bytes())
        if data["format"] != FORMAT:
            raise ValueError(f"it has format {data['format']!r}, and this Pen Arena reads format {FORMAT}")
        return dict(map(_record, data["records"]))
    except (OSError, ValueError, TypeError, KeyError, InputError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(
            f"The record file {file} is damaged: {cause:.200}. Install Pen Arena again, or restore the file "
            "with git. If you delete it, the searches run in its place."
        ) from None


def _record(line: dict[str, Any]) -> tuple[Place, ArchivedLaw]:
    place = (
        checks.text("adversary", line["adversary"]),
        checks.whole("n", line["n"], 1),
        Rules(**line["rules"]),
    )
    law = ArchivedLaw(**{field.name: line[field.name] for field in attrs.fields(ArchivedLaw)})
    try:
        law.entry()
    except ValueError:
        raise ValueError(f"the law of {place[0]} at n = {place[1]} cannot be unpacked") from None
    return place, law
