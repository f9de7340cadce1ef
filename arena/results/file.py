"""Writes and reads results.json, converting between `Results` and strict JSON with cattrs.

JSON has no infinity, so an infinite value is written as null and its key is listed under "infinite". The file
is replaced atomically, by writing a temporary file and renaming it.
"""

from __future__ import annotations

import contextlib
import functools
import json
import math
import os
import re
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs
import cattrs
import cattrs.gen

from arena.core.errors import InputError
from arena.results.records import FORMAT, Pairing, Results, Row

FILE_NAME = "results.json"
PARTIAL_NAME = "partial.json"  # a file of its own, so that an unfinished run never replaces finished results
TEMPORARY = ".arena-{}.tmp"

_RATIOS = ("ratio", "ratio_low", "ratio_high")
# Also escape the control characters that a terminal would obey, and the surrogates that UTF-8 cannot encode.
_ESCAPED = re.compile(r"[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_LEGEND = {
    "ratio": "Lower is better. ratio_low to ratio_high is its 95% interval, a single point when exact.",
    "null": "Infinity if the record's `infinite` lists the key; otherwise unknown.",
    "unbounded": "The player provably scores nothing. If false with no ratio, that is at least ratio_low.",
    "worst_case": "proven: no instance open to the adversaries that played is worse. found: one may be.",
    "settled": "true: the searches converged. false: their games ran out first. null: nothing searched.",
    "found_by": "The attack that found the pairing's law, if its search names one.",
    "capped": "Sampling reached max_games before the precision that was asked for.",
    "over": "Searches stop at this ratio, 1,000 n. Rows that have it share the last rank.",
    "refuted": "The row's whole interval lies above the guarantee that the player declared.",
    "rank": "Rows that cannot be told apart share a rank. null is unranked; see status.",
    "floor": "A proven ratio that no player of the division can beat against the adversaries that played.",
    "cost": "An accepted pen is worth its ink less cost times its threshold.",
    "keep": "The pens that a player may accept. Their sum is compared with that of as many of the fullest.",
    "breakdown": "Shares of the benchmark that add up to 1: three ways in which ink is lost, and the score.",
    "partial": "The run had not ended, so players are missing and ranks may change.",
    "incomplete": "Adversaries that broke, so the leaderboard's ratios may be too low.",
}


def results_json(results: Results) -> str:
    """The text of results.json. Equal results give equal text."""
    data = _converter().unstructure(results)
    text = _layout({**_without_infinity(data), "legend": _LEGEND})
    return _ESCAPED.sub(lambda match: f"\\u{ord(match[0]):04x}", text) + "\n"


def write_results(results: Results, folder: str | os.PathLike[str]) -> Path:
    """Replace the folder's results, or its partial ones, in one step. Returns the file's path."""
    path = Path(folder) / (PARTIAL_NAME if results.partial else FILE_NAME)
    replace_file(path, results_json(results).encode())
    if not results.partial:
        with contextlib.suppress(OSError):
            path.with_name(PARTIAL_NAME).unlink()
    return path


def replace_file(path: Path, content: bytes) -> None:
    """Give `path` this content durably, or raise `InputError` and leave it as it was."""
    target = Path(os.path.realpath(path))  # write through a link, rather than over it
    temporary = target.with_name(TEMPORARY.format(uuid.uuid4().hex))
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with contextlib.suppress(OSError):  # a new file, or a file system without modes
            temporary.chmod(target.stat().st_mode)
        os.replace(temporary, target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Any earlier file is unchanged. "
            "Check that the disk has room and that the folder can be written, then try again."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
    with contextlib.suppress(OSError):  # Windows cannot open a folder
        descriptor = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def load_results(folder_or_file: str | os.PathLike[str]) -> Results:
    """Read the results that a run stored, given its output folder or the file itself.

    If the folder's last run has not ended, these are its partial results.
    """
    path = Path(folder_or_file)
    if os.path.isdir(path):
        path /= PARTIAL_NAME if os.path.isfile(path / PARTIAL_NAME) else FILE_NAME
    data = _parse(path)
    if not isinstance(data, dict) or type(data.get("format")) is not int or data["format"] < 1:
        raise InputError(f'{path} is not a results file: "format" is missing or not a whole number.')
    if data["format"] > FORMAT:
        raise InputError(
            f"{path} has format {data['format']}, and this pen-arena reads up to format {FORMAT}. "
            "Upgrade pen-arena to open it."
        )
    for key in ("pairings", "leaderboards"):
        if key not in data:
            raise _damaged(path, f'it has no "{key}"')
    try:
        return _converter().structure({"version": "unknown"} | _with_infinity(data), Results)
    except cattrs.BaseValidationError as error:
        raise _damaged(path, cattrs.transform_error(error)[0].replace("@ $.", "at ")) from error
    except RecursionError:
        raise _damaged(path, "it is nested too deeply") from None
    except (TypeError, KeyError, AttributeError) as error:
        raise _damaged(path, "its pairings or leaderboards are not lists of records") from error


def _parse(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes(), parse_constant=_number, parse_float=_number)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"There are no results at {path}. Give the folder that `arena run --out` wrote."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except UnicodeDecodeError as error:
        raise _damaged(path, f"byte {error.start} is not UTF-8 text") from error
    except RecursionError:
        raise _damaged(path, "it is nested too deeply") from None
    except ValueError as error:
        raise _damaged(path, f"it is not strict JSON ({error})") from error


def _number(text: str) -> float:
    """A finite number. JSON has one kind of number, and some tools write the size 85 as 85.0."""
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text} is not a finite number")
    # Above 2**53, a float may not be the whole number that was written.
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is damaged: {cause}. Run the tournament again to write it afresh.")


def _without_infinity(value: Any) -> Any:
    """Turn infinity and NaN into null, and list in each record which of its keys were infinite."""
    if isinstance(value, dict):
        record = {key: _without_infinity(item) for key, item in value.items()}
        infinite = [key for key, item in value.items() if item == math.inf]
        return record | {"infinite": infinite} if infinite else record
    if isinstance(value, list | tuple):
        return [_without_infinity(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _with_infinity(data: dict[str, Any]) -> dict[str, Any]:
    """Undo `_without_infinity`. If a record has no "infinite" list, work it out from the other keys."""
    zeros = set()
    for pairing in data["pairings"]:
        zero = pairing.get("method") == "exact" and pairing.get("score") == 0
        _restore_ratios(pairing, zero)
        if pairing.get("ratio") == math.inf:
            zeros.add((pairing.get("player"), pairing.get("adversary"), pairing.get("n")))
    for board in data["leaderboards"]:
        _restore(board)
        for row in board.get("rows", ()):
            _restore_ratios(row, (row.get("player"), row.get("worst_adversary"), board.get("n")) in zeros)
    for instance in data.get("instances", ()):
        _restore(instance)
        for key in {"hidden", "thresholds"} & instance.keys():
            instance[key] = [math.inf if ink is None else ink for ink in instance[key]]
    return data


def _restore(record: dict[str, Any]) -> None:
    record.update({key: math.inf for key in record.get("infinite", ()) if record.get(key) is None})


def _restore_ratios(record: dict[str, Any], exact_zero: bool) -> None:
    if "infinite" in record:
        _restore(record)
    elif record.get("ratio") is None and record.get("unbounded", exact_zero) is True:
        record.update(dict.fromkeys(_RATIOS, math.inf))
    elif "unbounded" not in record and record.get("ratio_low") and record.get("ratio_high") is None:
        record["ratio_high"] = math.inf


def _layout(value: Any, margin: str = "") -> str:
    """Indented JSON in which a list of numbers takes one line."""
    inner = margin + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_layout(key)}: {_layout(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{margin}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | str):
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{margin}]"
    return _encode(value)


_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def _only(*kinds: type) -> Callable[[Any, type], Any]:
    """A reader that accepts only these types. By default cattrs would turn null into "None", 3.7 into 3."""

    def read(value: Any, wanted: type) -> Any:
        if type(value) not in kinds:
            raise ValueError(value)
        return wanted(value)

    return read


@functools.cache
def _converter() -> cattrs.Converter:
    converter = cattrs.Converter()
    for kind in (str, int, bool):
        converter.register_structure_hook(kind, _only(kind))
    converter.register_structure_hook(float, _only(float, int))

    def read_texts(value: Any, _: Any) -> tuple[str, ...]:
        return tuple(_only(str)(item, str) for item in _only(list)(value, list))

    converter.register_structure_hook_func(lambda kind: kind == tuple[str, ...], read_texts)

    # Values that compare equal (1, 1.0 and numpy's; 0.0 and -0.0; dicts in any order) are written alike.
    converter.register_unstructure_hook(float, lambda number: float(number) + 0.0)
    converter.register_unstructure_hook(int, int)
    converter.register_unstructure_hook(bool, bool)
    converter.register_unstructure_hook_func(
        lambda kind: kind == dict[str, str], lambda mapping: dict(sorted(mapping.items()))
    )
    for record in (Pairing, Row):
        attrs.resolve_types(record)
        plain = cattrs.gen.make_dict_unstructure_fn(record, converter)
        converter.register_unstructure_hook(record, functools.partial(_with_unbounded, plain))
    return converter


def _with_unbounded(plain: Callable[[Any], dict[str, Any]], record: Pairing | Row) -> dict[str, Any]:
    return plain(record) | {"unbounded": bool(record.unbounded)}
