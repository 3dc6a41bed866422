"""How two documents differ, and the merging of two that grew from one."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from apps.runs.kinds import Json
from plantrel.engine.faulttree.document import LISTS, LONGEST_NAME, SETTINGS

Key = tuple[str, str]  # gates and events are both nodes, since they share their names
Entries = dict[Key, Json]
ABSENT: Json = {}


def differences(before: Json, after: Json) -> list[Json]:
    old, new = _entries(before), _entries(after)
    found = []
    for key in old | new:
        was, now = old.get(key, ABSENT), new.get(key, ABSENT)
        if was != now:
            names = (
                name for name in sorted(was | now) if name not in ("name", "list") and was.get(name) != now.get(name)
            )
            found.append(
                {
                    "kind": LISTS.get((now or was)["list"], "setting"),
                    "name": key[1],
                    "change": "changed" if was and now else "added" if now else "removed",
                    "fields": [{"field": name, "before": was.get(name), "after": now.get(name)} for name in names],
                }
            )
    return found


@dataclass
class Merge:
    """Each side's changes are kept. Where both changed the same thing, the preferred side wins and it is listed."""

    prefer_mine: bool
    conflicts: list[str] = field(default_factory=list)

    def of(self, base: Json, mine: Json, theirs: Json) -> Json:
        old, other = _entries(base), _entries(theirs)
        own = _apart(old, _entries(mine), other)
        merged = {key: self._entry(key, *(side.get(key, ABSENT) for side in (old, own, other))) for key in other | own}
        for key in (pending := list(merged)):  # what one side removed and the other newly uses comes back
            for used in _used_by(merged[key]):
                if not merged.get(used) and (entry := own.get(used) or other.get(used)):
                    merged[used] = entry
                    pending.append(used)
        document: Json = {name: merged["setting", name]["value"] for name in SETTINGS} | {name: [] for name in LISTS}
        for entry in merged.values():
            if entry.get("list") in LISTS:
                document[entry["list"]].append({name: value for name, value in entry.items() if name != "list"})
        return document

    def _entry(self, key: Key, old: Json, own: Json, other: Json) -> Json:
        if not (old and own and other and own["list"] == other["list"]):
            return dict(self._pick(key, old, own, other))
        sides = old, own, other
        # A model and its figures belong together, so they are taken from one side.
        rest = ({name: value for name, value in side.items() if name not in ("label", "inputs")} for side in sides)
        entry = dict(self._pick(key, *rest))
        if label := self._pick(key, *(side.get("label") for side in sides)):
            entry["label"] = label
        if "inputs" in own:
            was, mine, theirs = (side.get("inputs", []) for side in sides)
            kept = [name for name in theirs if name in mine or name not in was]
            entry["inputs"] = mine if theirs == was else kept + [name for name in mine if name not in was + theirs]
        return entry

    def _pick(self, key: Key, old: Any, own: Any, other: Any) -> Any:
        if own in (old, other):
            return other
        if other != old and key[1] not in self.conflicts:
            self.conflicts.append(key[1])
        return own if other == old or self.prefer_mine else other


def _entries(document: Json) -> Entries:
    found = {("setting", name): {"list": "", "value": document[name]} for name in SETTINGS}
    for name in LISTS:
        space = "node" if name in ("gates", "events") else name
        found |= {(space, entry["name"]): entry | {"list": name} for entry in document[name]}
    return found


def _used_by(entry: Json) -> Iterator[Key]:
    yield from (("node", name) for name in entry.get("inputs", ()))
    if "group" in entry:
        yield "groups", entry["group"]


def _apart(old: Entries, own: Entries, other: Entries) -> Entries:
    """Two editors are offered the same name for a new node. Unless both made the very same, mine gets another."""

    def users(side: Entries, key: Key) -> set[Key]:
        return {user for user, entry in side.items() if key[1] in entry.get("inputs", ())}

    both, renamed = {key for key in own.keys() & other.keys() - old.keys() if key[0] == "node"}, dict[str, str]()
    differing = [key for key in both if own[key] != other[key] or users(own, key) != users(other, key)]
    for key in differing:  # and so do the new nodes right above and below it
        near = users(own, key) | set(_used_by(own[key]))
        differing += [each for each in near & both if each not in differing]
        names = (f"{key[1][: LONGEST_NAME - 8]}-{number}" for number in count(2))
        renamed[key[1]] = next(name for name in names if not any(("node", name) in side for side in (old, own, other)))
    found = {}
    for (space, name), entry in own.items():
        new_name = renamed.get(name, name) if space == "node" else name
        inputs = {"inputs": [renamed.get(each, each) for each in entry["inputs"]]} if "inputs" in entry else {}
        found[space, new_name] = entry | inputs | ({"name": new_name} if space == "node" else {})
    return found
