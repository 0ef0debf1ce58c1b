"""Checking that a guess, and each answer offered for its questions, gives a plausible case."""

from collections.abc import Callable, Iterable

from ucbench.errors import InputError
from ucbench.formats.plausibility import oddities
from ucbench.problem.problem import Problem
from ucbench.tables.formula import Column
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.questions import MOST_QUESTIONS
from ucbench.tables.reading.case import read_case
from ucbench.tables.recipe import UNDECIDED, HourlyTable


def ask_about_oddities(problem: Problem, guess: Guess) -> None:
    """Ask about implausible values in columns that state no measure. A stated measure gets only a warning."""
    for oddity in oddities(problem):
        concerned = [found for found in guess.read if _concerns(oddity.fields, [found.meaning.field])]
        if unsure := [found for found in concerned if not found.meaning.unit]:
            place, columns = unsure[0].sheet.place(unsure[0].header), ", ".join(map(str, unsure[:3]))
            guess.pose(f"{place}: {oddity.text} It was read from {columns}.", {})


def keep_plausible_offers(guess: Guess, guess_with: Callable[[str], Guess]) -> None:
    for number, question in enumerate(guess.questions):
        if question.offers:
            tried = question.offers.items() if number < MOST_QUESTIONS else ()
            kept = {offer: fields for offer, fields in tried if not fields or _holds(offer, fields, guess_with)}
            guess.questions[number] = question._replace(offers=kept)


def _holds(offer: str, fields: Iterable[str], guess_with: Callable[[str], Guess]) -> bool:
    try:
        guess = guess_with(offer)
        doubted = [found.meaning.field for found in guess.read if found.in_doubt]
        doubted += [field for oddity in oddities(_case_so_far(guess)) for field in oddity.fields]
    except InputError:
        return False
    return not _concerns(tuple(doubted), fields)


def _concerns(names: tuple[str, ...], fields: Iterable[str]) -> bool:
    return any(field.startswith(names) or (field == "ramp" and "ramp_up" in names) for field in fields)


def _case_so_far(guess: Guess) -> Problem:
    """The case with 0 for every field that is still undecided. The check of plausibility passes over zeros."""
    recipe = guess.recipe
    for table in recipe.tables:
        table.fields = {name: formula for name, formula in table.fields.items() if formula != Column(UNDECIDED)}
    needed = ["cold_hours"] if any("curve_mw_1" in table.fields for table in recipe.units) else ["cold_hours", "linear"]
    recipe.defaults = dict.fromkeys(needed, 0.0) | recipe.defaults
    if recipe.units and not any("demand" in table.fields for table in recipe.hours):
        sheet = guess.open(recipe.units[0])
        recipe.hours = [guess.table(HourlyTable, sheet, False, [sheet.rows[0][0].row], [], [])]
        recipe.hours[0].fields["demand"] = 0.0
    return read_case(recipe, guess.open).problem
