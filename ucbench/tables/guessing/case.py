"""From users' tables to a recipe for a case, saying how each part was understood."""

import logging
import re
from collections.abc import Mapping, Sequence

from ucbench.errors import InputError, suggestion
from ucbench.tables.guessing.blocks import Block, Field
from ucbench.tables.guessing.demand import hourly_blocks
from ucbench.tables.guessing.elsewhere import ask_about_code, ask_about_sheets
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.layout import Overrides
from ucbench.tables.guessing.parts import take_parts
from ucbench.tables.guessing.periods import clocks_of
from ucbench.tables.guessing.series import guess_hours
from ucbench.tables.guessing.survey import parse_columns, survey
from ucbench.tables.guessing.units import guess_units, unit_blocks
from ucbench.tables.guessing.vocabulary import MEANINGS, SERIES, key_of, meaning_of
from ucbench.tables.questions import Question
from ucbench.tables.recipe import Recipe
from ucbench.tables.sheets.sheet import Sheet, filled
from ucbench.validation import validate

log = logging.getLogger("ucbench")

_MOST_LISTED = 50
_CELLS_OF_A_RULE = 6  # at most, with a title and a remark


def guess_case(guess: Guess, sheets: list[Sheet], demand: list[Sheet], columns: Sequence[str]) -> None:
    """Fills in a guess whose recipe holds the conventions and defaults that the user gave."""
    order, overrides = parse_columns(columns)
    sheets = take_parts(sheets, guess) or sheets
    rules = {sheet: rule for sheet in sheets if (rule := _stated_ramp_rule(sheet))}
    for sheet, rule in rules.items():
        guess.recipe.ramp_rule = guess.recipe.ramp_rule or validate(Recipe, {"ramp_rule": rule}, sheet.source).ramp_rule
    sheets = [sheet for sheet in sheets if sheet not in rules] or sheets
    found = survey(sheets, order, overrides)
    if not demand:
        hourly = hourly_blocks(found, False, guess)
    else:
        hourly = hourly_blocks(survey(demand, [], overrides), True, guess)
        # The demand is that file's alone; the others may still give the reserve and renewables.
        own = {block.sheet.source for block in hourly}
        found.leftovers = {
            sheet: rows for sheet, rows in found.leftovers.items() if sheet.source not in own or len(sheets) == 1
        }
        others = [block for block in found.blocks if block.sheet.source not in own]
        hourly += [Block(b.sheet, [f for f in b.fields if f.meaning.field != "demand"]) for b in others]

    about_demand, guess.questions = guess.questions, []
    if not (blocks := unit_blocks(found, guess)):
        text = f"{sheets[0].source}: holds no table of units. docs/tables.md shows the headers; or use --columns."
        guess.questions.append(Question(text))
    else:
        guess_units(blocks, guess)
    guess.questions += about_demand
    if not about_demand and not any(block.of("demand") for block in hourly):
        way = "Name its column with --columns 'HEADER=demand'" + ", or its file with --demand FILE" * (not demand)
        guess.questions.append(Question(f"{(demand or sheets)[0].file}: no demand found. {way}."))
    guess_hours(hourly, guess)
    used = list(dict.fromkeys([*blocks, *(block for block in hourly if block.of(*SERIES[1:]))]))
    guess.read = [found for block in used for found in block.fields if found.meaning.field not in ("", "ignore")]
    ask_about_code(overrides, guess)
    if not guess.questions:
        ask_about_sheets([sheet for sheet in [*sheets, *demand] if not _is_used(sheet, used)], overrides, guess)
    if not guess.questions:
        _account(used, sheets, overrides, guess)


def _stated_ramp_rule(sheet: Sheet) -> str | None:
    """On a small sheet of its own. It may have got a title or been turned, and must never be passed over."""
    texts = [cell.text.strip().casefold().replace(" ", "_") for row in sheet.rows for cell in row if cell.text.strip()]
    if "ramp_rule" not in texts:
        return None
    if len(texts) > _CELLS_OF_A_RULE or texts[-1] == "ramp_rule":
        raise InputError(f"{sheet.source}: ramp_rule needs a sheet of its own, with pglib or running in the next cell.")
    return texts[texts.index("ramp_rule") + 1]


def parse_defaults(defaults: Mapping[str, float]) -> dict[str, float]:
    fields = {}
    for name, value in defaults.items():
        if (field := meaning_of(name).field) in ("", "term", "name", "ignore", *SERIES):
            raise InputError(f"--default: {name!r} is not a unit's field.{suggestion(name, MEANINGS)}")
        log.warning("Default, as given: %s = %g where the table has none.", field, value)
        fields[field] = float(value)
    return validate(Recipe, {"defaults": fields}, "--default").defaults


def _is_used(sheet: Sheet, used: list[Block]) -> bool:
    return any(block.sheet.source == sheet.source for block in used)


def _account(used: list[Block], sheets: list[Sheet], overrides: Overrides, guess: Guess) -> None:
    told: set[Field] = set()
    for block in used:
        fields = [found for found in block.fields if found not in told and filled(found.cells)]
        told.update(fields)
        read = [found for found in fields if found.meaning.field not in ("", "ignore")]
        if read:
            meanings = [*map(_understanding, read[:_MOST_LISTED]), *["…"] * (len(read) > _MOST_LISTED)]
            log.warning("%s: %s.", block.sheet.source, ", ".join(meanings))
        guess.unread += [found for found in block.unread if found in fields]
        if rest := [found.title for found in fields if found not in [*read, *block.unread, *clocks_of(block)]]:
            log.warning("%s: ignored %s.", block.sheet.source, ", ".join(rest))
    for sheet in sheets:
        if not _is_used(sheet, used):
            log.warning("%s: ignored.", sheet.source)
    headers = {key_of(part) for found in told for part in (found.header.text, re.split(r"[(\[]", found.header.text)[0])}
    variables = {key_of(name.rpartition(".")[2]) for sheet in sheets for name in [sheet.title, *(sheet.code or ())]}
    for key in overrides.keys() - headers - variables:
        log.warning("--columns: no table in use has a header like %r.", key)


def _understanding(found: Field) -> str:
    scale = "" if found.scale in (1, None) else f" (× {found.scale:g})"
    return f"{found.title} = {found.meaning.field}{scale}"
