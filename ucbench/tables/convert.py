"""Guess, then read; or write the guess down; or read by a recipe."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ucbench.errors import InputError, OpenQuestions
from ucbench.formats.encoding import UnclearEncoding
from ucbench.formats.files import require_writable, write_atomically
from ucbench.problem.arrays import Bools
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.tables.guessing.case import guess_case, parse_defaults
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.measures import mind_stated_measures
from ucbench.tables.guessing.offers import ask_about_oddities, keep_plausible_offers
from ucbench.tables.guessing.samples import Samples, samples_of
from ucbench.tables.guessing.schedule import guess_schedule
from ucbench.tables.guessing.schedule_shapes import Hours
from ucbench.tables.guessing.survey import parse_columns
from ucbench.tables.guessing.vocabulary import MARK
from ucbench.tables.questions import question_lines
from ucbench.tables.reading.case import TableCase, read_case
from ucbench.tables.reading.hours import given_reserve
from ucbench.tables.reading.schedule import read_schedule
from ucbench.tables.recipe import HourlyTable, Recipe, ScheduleTable, UnitTable, read_recipe
from ucbench.tables.recipe_text import recipe_text
from ucbench.tables.sheets.opening import File, file_and_sheet, open_sheets
from ucbench.tables.sheets.sheet import Dialect, Sheet
from ucbench.validation import validate

log = logging.getLogger("ucbench")

Read = TypeVar("Read", bound=TableCase | Samples | Schedule | Bools)
Attempt = Callable[[Guess, Dialect], Read | None]  # fills in the guess, and reads it if nothing is left open
Source = str | Sheet

_IN_A_RECIPE = 'Add time_unit = "hour" to have it converted, or time_unit = "period" if it counts by the period.'
_IN_A_WORKBOOK = (
    "To have it converted, empty the cell period_hours and give --period-hours. "
    "If it counts by the period, delete the measure from each such header."
)


def case_of_tables(
    units: Sequence[Source],
    demand: Source | None = None,
    conventions: Mapping[str, Any] | None = None,
    columns: Sequence[str] = (),
    defaults: Mapping[str, float] | None = None,
    dialect: Dialect = Dialect(),  # noqa: B008 (it is frozen)
    write_recipe: Path | None = None,
    ignore_network: bool = False,
) -> TableCase:
    given = _conventions(conventions or {})
    given.name, given.defaults = Path(_file_of(units[0])).stem, parse_defaults(defaults or {})
    files = [source for source in (*units, demand) if source and not isinstance(source, Sheet)]
    in_memory = len(files) < len(units) + bool(demand)
    if in_memory and write_recipe:
        raise InputError("A recipe reads files. For data in Python, work out the columns there.")

    @cache
    def sheets(source: Source, dialect: Dialect) -> list[Sheet]:
        return [source] if isinstance(source, Sheet) else open_sheets(*file_and_sheet(source), dialect)

    def filled_in(guess: Guess, dialect: Dialect, *more: str) -> Guess:
        guess.recipe = given.model_copy(deep=True)
        guess.recipe.units = [UnitTable(file=_file_of(units[0]))]
        try:
            sources = [sheets(source, dialect) for source in units]
            guess_case(guess, sources, sheets(demand, dialect) if demand else [], [*columns, *more], ignore_network)
        finally:
            guess.recipe.hours = guess.recipe.hours or [HourlyTable(file=_file_of(demand or units[0]))]
        return guess

    def attempt(guess: Guess, dialect: Dialect) -> TableCase | None:
        if not filled_in(guess, dialect).questions:
            mind_stated_measures(guess.recipe, _IN_A_WORKBOOK)
            ask_about_oddities((case := read_case(guess.recipe, guess.open)).problem, guess)
            return None if guess.questions else case
        with _silence():
            keep_plausible_offers(guess, lambda offer: filled_in(Guess(), dialect, offer))
        return None

    case = _guessed(attempt, dialect, write_recipe, files, None if in_memory else "convert")
    named = {sheet.source for source in units if _is_in_a_workbook(source) for sheet in sheets(source, dialect)}
    for book in dict.fromkeys(_file_of(source) for source in units if _is_in_a_workbook(source)):
        for sheet in sheets(book, dialect):
            if len(sheet.rows) > 1 and sheet.rows[0][0].text.startswith(MARK) and sheet.source not in named:
                log.warning("NOT READ: %s, which holds a part of the model. Name it too, if it counts.", sheet.source)
    return case


def _is_in_a_workbook(source: Source) -> bool:
    return _file_of(source).lower().endswith(".xlsx")


def _file_of(source: Source) -> str:
    return source.file if isinstance(source, Sheet) else file_and_sheet(source)[0]


def case_by_recipe(
    path: Path,
    files: Sequence[File] = (),
    conventions: Mapping[str, Any] | None = None,
    defaults: Mapping[str, float] | None = None,
) -> TableCase:
    """`files` may repeat those of the recipe. The conventions and defaults override its own."""
    recipe = read_recipe(path)
    recipe.defaults |= parse_defaults(defaults or {})
    own = {Path(table.file).resolve() for table in recipe.tables}
    for file in files:
        if Path(file_and_sheet(file)[0]).resolve() not in own:
            raise InputError(f"{path}: names its own files, and {file} is not one of them. Change `file` in it.")
    given = _conventions(conventions or {})
    if given.period_hours and recipe.period_hours:
        raise InputError(f"{path}: has its own period_hours. Edit that, in place of --period-hours.")
    recipe = recipe.model_copy(update=given.model_dump(exclude_unset=True))
    with _blaming(path):
        mind_stated_measures(recipe, _IN_A_RECIPE)
        return read_case(recipe)


def samples_of_table(
    problem: Problem, source: Source, columns: Sequence[str], dialect: Dialect, renewable: str | None
) -> Samples:
    def attempt(guess: Guess, dialect: Dialect) -> Samples | None:
        sheet, *others = [source] if isinstance(source, Sheet) else open_sheets(*file_and_sheet(source), dialect)
        if others:
            raise InputError(f"{sheet.file}: has several tables. Name one, as in {sheet.pick}.")
        return samples_of(guess, sheet, problem, parse_columns(columns)[1], renewable)

    return _guessed(attempt, dialect, None, [], "samples")


def schedule_of_table(
    problem: Problem, file: File, hours: Hours | None, dialect: Dialect, write_recipe: Path | None
) -> Schedule | Bools:
    def attempt(guess: Guess, dialect: Dialect) -> Schedule | Bools | None:
        guess.recipe.schedule = [ScheduleTable(file=file_and_sheet(file)[0])]
        guess_schedule(guess, problem, open_sheets(*file_and_sheet(file), dialect), hours)
        return None if guess.questions else read_schedule(problem, guess.recipe, guess.open)

    return _guessed(attempt, dialect, write_recipe, [file], "check")


def schedule_by_recipe(problem: Problem, path: Path, file: File | None) -> Schedule | Bools:
    """`file` takes the place of the recipe's, so that one recipe serves all the tables of a kind."""
    recipe = read_recipe(path)
    if file is not None:
        for table in recipe.schedule:
            table.file, sheet = file_and_sheet(str(file))
            table.sheet = table.sheet if sheet is None else sheet
    with _blaming(path):
        return read_schedule(problem, recipe)


def _conventions(given: Mapping[str, Any]) -> Recipe:
    if "reserve" in given:
        given_reserve(given["reserve"], [])
    return validate(Recipe, dict(given), "")


@contextmanager
def _silence() -> Iterator[None]:
    was_disabled, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = was_disabled


@contextmanager
def _blaming(recipe: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} Mend the table, or the recipe {recipe}.") from None


def _guessed(
    attempt: Attempt[Read], dialect: Dialect, write_recipe: Path | None, inputs: Sequence[File], command: str | None
) -> Read:
    if write_recipe is not None:
        require_writable(write_recipe, inputs=[file_and_sheet(file)[0] for file in inputs])
    guess, read = Guess(), None
    try:
        with guess.asking():
            read = attempt(guess, dialect)
    except UnclearEncoding as doubt:
        if page := _harmless_page(doubt.pages, attempt, dialect):
            log.warning("A file is not UTF-8. It is read as %s; no other likely encoding gives other numbers.", page)
            return _guessed(attempt, replace(dialect, if_unclear=page), write_recipe, inputs, command)
        guess.pose(str(doubt))
    if write_recipe is not None:
        _write(guess, write_recipe)
    if read is None:
        raise OpenQuestions(question_lines(guess.questions, command, write_recipe))
    if guess.unread:
        log.warning("NOT READ, though they hold numbers. If one matters, name it with --columns:")
        for found in guess.unread:
            log.warning("- %s: %s", found.sheet.source, found)
    return read


def _harmless_page(pages: Sequence[str], attempt: Attempt[Read], dialect: Dialect) -> str | None:
    """A code page in which the tables can be read, if all such pages give the same data."""
    found = {}
    with _silence():
        for page in pages:
            with suppress(InputError):
                if (read := attempt(Guess(), replace(dialect, if_unclear=page))) is not None:
                    found[page] = _signature(read)
    if len(set(found.values())) != 1 or None in found.values():
        return None
    return min(found, key=pages.index)


def _signature(read: TableCase | Samples | Schedule | Bools) -> str | bytes | None:
    if isinstance(read, TableCase):
        return read.problem.digest if str(read.keys).isascii() else None
    if isinstance(read, dict):
        return str(read)
    return np.asarray(read.power if isinstance(read, Schedule) else read).tobytes()


def _write(guess: Guess, path: Path) -> None:
    """Write the guess as a recipe. A different file at that path may hold edits, so it is kept as a backup."""
    text = recipe_text(guess.recipe, guess.questions, path.absolute().parent)
    if path.is_file() and (old := path.read_bytes()) not in (b"", text.encode()):
        kept = next(name for k in range(1, 10**6) if not (name := path.with_name(f"{path.name}.{k}.bak")).exists())
        write_atomically(kept, old)
        log.warning("The earlier %s is kept as %s.", path, kept)
    write_atomically(path, text)
    log.warning("Wrote the recipe %s.", path)
