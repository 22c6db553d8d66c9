"""Joins rustdoc's descriptions of a workspace's crates, so that each has the items that it re-exports.

cargo-semver-checks reads one crate at a time. Without this it takes a type that has moved to another crate
for one that is gone, and checks nothing about it.

Usage: join_crates.py FOLDER. It replaces the JSON files in that folder.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

Description = dict[str, Any]

# The keys under which a number, or each number in a list, names an item.
ITEM_KEYS = {"id", "items", "impls", "implementations", "fields", "tuple", "variants"}
# More than the items of any crate.
STRIDE = 1_000_000


def renumbered(value: Any, number: Callable[[int], int], names_items: bool = False) -> Any:
    if isinstance(value, dict):
        return {key: renumbered(part, number, key in ITEM_KEYS) for key, part in value.items()}
    if isinstance(value, list):
        return [renumbered(part, number, names_items) for part in value]
    return number(value) if names_items and type(value) is int else value


def reexported_crates(crate: Description) -> list[str]:
    uses = [item["inner"]["use"] for item in crate["index"].values() if "use" in item["inner"] and item["visibility"] == "public"]
    summaries = [crate["paths"].get(str(use["id"])) for use in uses]
    return sorted({summary["path"][0] for summary in summaries if summary and summary["crate_id"] != 0})


def joined(parts: list[Description]) -> Description:
    """The first of the `parts`, as if it had defined the items of them all."""
    definitions = {
        (summary["kind"], *summary["path"]): place * STRIDE + int(item)
        for place, part in enumerate(parts)
        for item, summary in part["paths"].items()
        if summary["crate_id"] == 0
    }
    whole = {**parts[0], "index": {}, "paths": {}, "external_crates": {}}
    for place, part in enumerate(parts):
        add(whole, part, place * STRIDE, definitions)
    return whole


def add(whole: Description, part: Description, offset: int, definitions: dict[tuple[str, ...], int]) -> None:
    def number(item: int) -> int:
        summary = part["paths"].get(str(item))
        if summary is None or summary["crate_id"] == 0:
            return offset + item
        return definitions.get((summary["kind"], *summary["path"]), offset + item)

    def crate_number(crate: int) -> int:
        return crate and offset + crate

    for crate, about in part["external_crates"].items():
        whole["external_crates"][str(crate_number(int(crate)))] = about
    for table in ("index", "paths"):
        for item, entry in part[table].items():
            if number(int(item)) == offset + int(item):
                moved = renumbered(entry, number) | {"crate_id": crate_number(entry["crate_id"])}
                whole[table][str(offset + int(item))] = (moved | {"links": {}}) if table == "index" else moved


def main() -> None:
    files = {path.stem: path for path in Path(sys.argv[1]).glob("*.json")}
    crates = {name: json.loads(path.read_text()) for name, path in files.items()}
    for name, crate in crates.items():
        if others := [crates[other] for other in reexported_crates(crate) if other in crates]:
            files[name].write_text(json.dumps(joined([crate, *others])))


if __name__ == "__main__":
    main()
