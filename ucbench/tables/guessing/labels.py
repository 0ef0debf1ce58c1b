"""Matching the labels of a schedule's series to the units of its case."""

import re
from collections.abc import Iterator, Sequence

from ucbench.tables.guessing.vocabulary import key_of

MEASURE = re.compile(r"(?:\s*[(\[]|[ _](?=[kg]w$))([kmg]w|p\.?u\.?|%)[)\]]?$", re.IGNORECASE)

_NUMBERED = re.compile(r"(\D*)0*(\d+)(\D*)")
_NOT_AN_OUTPUT = re.compile(
    "cost|reserve|start|shut|fuel|emission|profit|hour|time|period|step|(?<!on)off$|down|outage|avail|max|min|ramp|price"
    "|^(h|t|hr|r|su|sd)$"
)
_OF_A_UNIT = re.compile("(unit|gen|generator|u|g|p|pg|tu|no)?")


class Misfit(Exception):
    """The table is not this case's schedule when read this way round."""


def matches(units: Sequence[str], labels: Sequence[str]) -> list[list[str]]:
    """Each way to give every unit a label. There may be several, as with u_Ash and p_Ash, or none."""
    if set(units) <= set(labels):
        return [list(units)]
    loose = {key_of(MEASURE.sub("", label)): label for label in labels}
    keys = list(map(key_of, units))
    named = list(_by_name(keys, loose)) if all(keys) and len(set(keys)) == len(keys) else []
    if found := named or list(_by_number(keys, loose)):
        return found
    if any(key in loose for key in keys if key):
        raise Misfit(f"unit {next((n for n, k in zip(units, keys, strict=True) if k not in loose), '')!r} is missing")
    if numbers := [key for key in loose if (parts := _NUMBERED.fullmatch(key)) and _OF_A_UNIT.fullmatch(parts[1])]:
        raise Misfit(f"it numbers {len(numbers)} units")
    return []


def _by_name(keys: list[str], loose: dict[str, str]) -> Iterator[list[str]]:
    """Labels that are the units' names, all with the same prefix and suffix."""
    affixes = [(before, after) for key in loose for before, name, after in [key.rpartition(keys[0])] if name]
    for before, after in [("", "")] if set(keys) <= loose.keys() else affixes:
        if not _NOT_AN_OUTPUT.search(before + after) and all(before + key + after in loose for key in keys):
            yield [loose[before + key + after] for key in keys]


def _by_number(keys: list[str], loose: dict[str, str]) -> Iterator[list[str]]:
    """As in "Unit 3": the case's own third unit, by its name or else by its place."""
    families: dict[str, dict[int, str]] = {}
    for key, label in loose.items():
        if (parts := _NUMBERED.fullmatch(key)) and not _NOT_AN_OUTPUT.search(affix := parts[1] + parts[3]):
            families.setdefault(affix, {})[int(parts[2])] = label
    own = [int(parts[2]) for key in keys if (parts := _NUMBERED.fullmatch(key))]
    for affix, numbered in families.items():
        if len(own) == len(keys) and sorted(own) == sorted(numbered):
            yield [numbered[number] for number in own]
            if own != sorted(own) and keys != sorted(keys):  # then the labels may count places instead
                yield [numbered[number] for number in sorted(own)]
        elif any(sorted(numbered) == list(range(first, first + len(keys))) for first in (1, 0)):
            order = sorted(numbered)
            yield [numbered[number] for number in order]
            # If the table counts from 0 and the case from 1, its numbers may still follow the units' names. Bare
            # numbers only count places, as do the columns schedule_0, schedule_1, ... of rl4uc's saved policies.
            may_be_names = affix not in ("", "schedule")
            if may_be_names and len(set(own)) == len(keys) == max(own) - min(own) + 1 and own != sorted(own):
                yield [numbered[number - min(own) + order[0]] for number in own]
