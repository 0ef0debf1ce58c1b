"""What a user is told when a guess cannot finish: the questions, then the recipe, then the offers."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

MOST_QUESTIONS = 8


class Question(NamedTuple):
    text: str
    # For a question about columns: each value of --columns that would answer it, with the fields that it fills.
    offers: Mapping[str, Sequence[str]] | None = None


def question_lines(questions: list[Question], command: str | None, written: Path | None) -> list[str]:
    """Without a `command`, the data are in Python. The command "samples" has no recipe."""
    shown, more = questions[:MOST_QUESTIONS], len(questions) - MOST_QUESTIONS
    lines = [question.text for question in shown]
    if more > 0:
        lines.append(f"There are {more} more questions.")
    if command == "samples":
        ways = " or ".join(f"--columns '{offer}'" for offer in shown[0].offers or ())
        return [*lines, f"Mend the table, or say {ways}."] if ways else lines
    if written:
        lines.append(f"Settle this in {written}, then read by it with --recipe {written}.")
    elif command:
        lines.append(
            f"A recipe can settle this: `ucbench {command} … --write-recipe FILE`, edit it, then --recipe FILE."
        )
    else:
        lines.append(
            "Work out the columns in Python, in MW, hours and plain money, and name them as docs/tables.md does."
        )
    if command and any(question.offers is not None for question in shown):
        lines.append('It can scale and combine columns, as in p_min = { product = ["Min share", "Capacity"] }.')
        lines.append("If a column is a field as it stands, --columns 'HEADER=FIELD (MEASURE)' says so.")
    offers = [" or ".join(f"--columns '{offer}'" for offer in one.offers) for one in shown if one.offers]
    if offers:
        lines.append("These readings give a plausible case, but it may be that none is right:")
    return lines + [f"  {line}" for line in offers]
