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
from ucbench.tables.guessing.parts import guess_parts, take_numbers
from ucbench.tables.guessing.periods import scale_to_hours
from ucbench.tables.guessing.series import guess_hours
from ucbench.tables.guessing.survey import parse_columns, survey
from ucbench.tables.guessing.units import guess_units, unit_blocks
from ucbench.tables.guessing.unread import ask_about_the_rest
from ucbench.tables.guessing.vocabulary import MEANINGS, SERIES, key_of, meaning_of
from ucbench.tables.recipe import Recipe
from ucbench.tables.sheets.numbers import is_number
from ucbench.tables.sheets.sheet import Sheet, filled
from ucbench.validation import validate

log = logging.getLogger("ucbench")

_CELLS_OF_A_RULE = 6  # at most, with a title and a remark


def guess_case(
    guess: Guess, sources: list[list[Sheet]], demand: list[Sheet], columns: Sequence[str], ignore_network: bool
) -> None:
    """Fills in a guess whose recipe holds what the user gave. `sources` has the sheets of each file that was named."""
    order, overrides = parse_columns(columns)
    every = [sheet for source in sources for sheet in source]
    settings = [sheet for sheet in every if take_numbers(sheet, guess.recipe) or _take_ramp_rule(sheet, guess.recipe)]
    sheets = [sheet for sheet in every if sheet not in settings] or every
    found = survey(sheets, order, overrides)
    if not demand:
        hourly = hourly_blocks(found, False, guess)
    else:
        hourly = hourly_blocks(of_demand := survey(demand, [], overrides), True, guess)
        # The demand is that file's alone; the others may still give the reserve and renewables.
        own = {block.sheet.source for block in hourly}
        found.leftovers = {
            sheet: rows for sheet, rows in found.leftovers.items() if sheet.source not in own or len(sheets) == 1
        }
        beside = own - {sheet.source for sheet in sheets}
        found.parts += [block for block in of_demand.parts if block.sheet.source in beside]
        others = [block for block in found.blocks if block.sheet.source not in own]
        hourly += [Block(b.sheet, [f for f in b.fields if f.meaning.field != "demand"]) for b in others]

    scale_to_hours([*found.blocks, *hourly], guess.recipe)
    about_demand, guess.questions = guess.questions, []
    if not (blocks := unit_blocks(found, guess)):
        guess.pose(f"{sheets[0].source}: holds no table of units. docs/tables.md shows the headers; or use --columns.")
    else:
        guess_units(blocks, guess)
    guess.questions += about_demand
    if not about_demand and not any(block.of("demand") for block in hourly):
        way = "Name its column with --columns 'HEADER=demand'"
        if not demand:
            way += ", or its file with --demand FILE"
        guess.pose(f"{(demand or sheets)[0].file}: no demand found. {way}.")
    guess_hours(hourly, guess)
    parts = guess_parts(found.parts, overrides, ignore_network, guess)
    used = list(dict.fromkeys([*blocks, *(block for block in hourly if block.of(*SERIES[1:])), *parts]))
    guessed = [found for block in used if not block.is_marked for found in block.fields]
    guess.read = [found for found in guessed if found.meaning.field not in ("", "ignore")]
    ask_about_code(overrides, guess)
    waived = [block for block in hourly if block.of("ignore")] + (found.parts if ignore_network else [])
    in_use = {sheet.source for sheet in settings} | {block.sheet.source for block in used + waived}
    if not guess.questions:
        ask_about_sheets([*sources, demand], in_use, overrides, guess)
    beside_them = [block for block in hourly if block.of("hour") and block.sheet.source in in_use]
    ask_about_the_rest(list(dict.fromkeys(used + beside_them)), guess)
    if not guess.questions:
        _account(used, every, in_use, overrides, guess)


def _take_ramp_rule(sheet: Sheet, recipe: Recipe) -> bool:
    """Read the ramp rule, if this sheet states it. The sheet may have been given a title, or been transposed."""
    texts = [cell.text.strip().casefold().replace(" ", "_") for row in sheet.rows for cell in row if cell.text.strip()]
    if "ramp_rule" not in texts:
        return False
    if len(texts) > _CELLS_OF_A_RULE or texts[-1] == "ramp_rule":
        raise InputError(f"{sheet.source}: ramp_rule needs a sheet of its own, with pglib or running in the next cell.")
    stated = {"ramp_rule": texts[texts.index("ramp_rule") + 1]}
    recipe.ramp_rule = recipe.ramp_rule or validate(Recipe, stated, sheet.source).ramp_rule
    return True


def parse_defaults(defaults: Mapping[str, float]) -> dict[str, float]:
    fields = {}
    for name, value in defaults.items():
        if (field := meaning_of(name).field) in ("", "term", "name", "ignore", *SERIES):
            raise InputError(f"--default: {name!r} is not a unit's field.{suggestion(name, MEANINGS)}")
        log.warning("Default, as given: %s = %g where the table has none.", field, value)
        fields[field] = float(value)
    return validate(Recipe, {"defaults": fields}, "--default").defaults


def _account(used: list[Block], sheets: list[Sheet], in_use: set[str], overrides: Overrides, guess: Guess) -> None:
    told: set[Field] = set()
    for block in used:
        if fields := [found for found in block.fields if found not in told and filled(found.cells)]:
            records = block.kind or ("units" if block.unit_data else "periods")
            way = "columns" if fields[0].along else "rows"
            log.warning("%s: %s in %s: %s.", block.sheet.source, records, way, Block(block.sheet, fields).account)
        guess.unread += [found for found in block.unread if found not in told]
        told.update(fields)
    for sheet in sheets:
        if sheet.source not in in_use and any(is_number(cell) for row in sheet.rows for cell in row):
            log.warning("NOT READ: %s.", sheet.source)
    headers = {key_of(part) for found in told for part in (found.header.text, re.split(r"[(\[]", found.header.text)[0])}
    variables = {key_of(name.rpartition(".")[2]) for sheet in sheets for name in [sheet.title, *(sheet.code or ())]}
    for key in overrides.keys() - headers - variables:
        log.warning("--columns: no table of the units, periods or parts has a header like %r.", key)
