"""Variables and sheets that are not read, though a field that takes its default may be in them."""

import re

from ucbench.tables.guessing.blocks import glimpse
from ucbench.tables.guessing.demand import RENEWABLE_WORDS, RESERVE
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.layout import Overrides
from ucbench.tables.guessing.unread import hinted_at
from ucbench.tables.guessing.vocabulary import MARK, key_of, meaning_of
from ucbench.tables.sheets.numbers import is_number
from ucbench.tables.sheets.sheet import Sheet, filled

_PART = re.compile("stor(age|e)|batter|^(lines?|branch(es)?|transmission)|emission|co2")
_TIME_STEP = re.compile("dt|(?i:delta_?t|t(ime)?_?step)")


def ask_about_code(overrides: Overrides, guess: Guess) -> None:
    """Ask about variables that a MATLAB script computes, since only its literal matrices are read."""
    for file, code in {found.sheet.file: found.sheet.code for found in guess.read if found.sheet.code}.items():
        read = [found for found in guess.read if found.sheet.file == file]
        in_use = {name for found in read for name in (found.sheet.title, found.header.text)}
        for name, statement in code.items():
            short = name.rpartition(".")[2]
            ignore = f"--columns '{short}=ignore'"
            if in_use & {name, short}:
                text = f"{file}: its code changes {name} ({statement}), and is not run. A recipe reads it as written."
                guess.pose(f"{text} Or run it, and keep the results with save('data.mat', '-v7').")
            elif overrides.get(key_of(short)) == "ignore":
                continue
            elif _TIME_STEP.fullmatch(short) and not (
                guess.recipe.period_hours or re.search(r"= ?1(\.0*)?$", statement)
            ):
                text = f"{file}: {name} may be the length of a period ({statement})."
                guess.pose(f"{text} Give --period-hours or, if periods are hours, {ignore}.")
            elif field := _set_by(short, statement.partition("=")[2], in_use, guess):
                way = "--reserve PERCENT%" if field == "reserve" else f"--default {field}=VALUE"
                text = f"{file}: {name} may give {field} ({statement}), but only matrices and vectors are read."
                ways = ignore if field in ("demand", "p_max") else f"{way} or {ignore}"
                guess.pose(f"{text} Say {ways}.")


def _set_by(variable: str, value: str, in_use: set[str], guess: Guess) -> str | None:
    """A name that only hints at a field counts if its value is a number, or a multiple of something that is read."""
    given, field = _given(guess), meaning_of(variable).field if len(variable) > 2 else ""
    if field not in ("", "term", "name", "hour", "copies", *given):
        return field
    words = set(re.findall(r"[A-Za-z]\w*", value))
    if field or not re.search(r"\d", value) or not words <= in_use | {"ones", "ceil", "round"}:
        return None
    demands = {found.header.text for found in guess.read if found.meaning.field == "demand"}
    if "reserve" not in given and (RESERVE.search(key_of(variable)) or (words & demands and re.search(r"\.\d", value))):
        return "reserve"
    return next(
        (field for field in hinted_at(variable, given) if len(variable) > 2 and (words or "ramp" in field)), None
    )


def ask_about_sheets(sources: list[list[Sheet]], in_use: set[str], overrides: Overrides, guess: Guess) -> None:
    """A file that was named must be read. Within one, a sheet may hold something else."""
    given = _given(guess)
    for sheet, source in [(one, file) for file in sources for one in file if one.source not in in_use]:
        if overrides.get(key_of(sheet.title)) == "ignore" or sheet.rows[0][0].text.startswith(MARK):
            continue
        if not any(other.source in in_use for other in source):
            found = f"It begins: {glimpse(sheet.rows[0])}. docs/tables.md shows the tables that ucbench knows"
            guess.pose(f"{sheet.pick}: is named, but nothing in it is read. {found}. Leave it out, or use --columns.")
            return
        if not any(is_number(cell) for row in sheet.rows for cell in row):
            continue
        headers = [cell.text for cell in filled(sheet.rows[0]) if not is_number(cell)]
        # A table of something else has headers that would match by chance.
        for name in [sheet.title, *headers] if len(headers) <= 3 else [sheet.title]:
            if key_of(name) not in overrides and (content := _likely_content(name, given)):
                text = f"{sheet.source}: is not read, but {name!r} may give {content}."
                guess.pose(f"{text} If not, say --columns '{key_of(sheet.title)}=ignore'.", {})
                break


def _likely_content(name: str, given: set[str]) -> str | None:
    """What a sheet or a column of this name may hold, of the things that the case still lacks."""
    if RENEWABLE_WORDS.search(key_of(name)):
        return "a renewable's output"
    if fields := hinted_at(name, given):
        return fields[0]
    if "reserve" not in given and RESERVE.search(key_of(name)):
        return "the reserve"
    return "a part of the model" if _PART.search(key_of(name)) else None


def _given(guess: Guess) -> set[str]:
    given = {found.meaning.field for found in guess.read} | guess.recipe.defaults.keys()
    return given | ({"reserve"} if guess.recipe.reserve is not None or "reserve_percent" in given else set())
