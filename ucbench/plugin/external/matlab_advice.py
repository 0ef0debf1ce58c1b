"""The way through, for the errors that public MATLAB files most often meet here."""

import re
from collections.abc import Sequence

_UNDEFINED = re.compile(r"'(\w+)' undefined|Undefined function or variable '(\w+)'|nrecognized function .*?'(\w+)'")
_IN_A_PACKAGE = re.compile(r"belongs\s+to\s+the\s+(\w+)\s+package")
_STATISTICS = "`apt install octave-statistics`, or `pkg install -forge statistics` in Octave"


def with_advice(message: str, solver: str, extras: Sequence[str]) -> str:
    """Its first line, which becomes the run's note, gets the advice. `extras` are the file's further arguments."""
    first, *rest = message.split("\n")
    first = re.sub(r"(undefined) near line \d+, column \d+", r"\1", first)  # the line is named already
    if advice := _advice(message, solver, extras):
        first = f"{first.rstrip('.')}. {advice}"
        rest = [line for line in rest if line.startswith("  in ")]  # Octave's own hint is for its developers
    return "\n".join([first, *rest])


def _advice(message: str, solver: str, extras: Sequence[str]) -> str | None:
    if "takes no options" in message or "knows only the distributions" in message:
        return f"Octave's statistics package has the whole function: {_STATISTICS}."
    if "called with too many inputs" in message or "not yet implemented in Octave" in message:
        if package := _IN_A_PACKAGE.search(message):
            return _installing(package[1])
        return "Octave differs from MATLAB there: rewrite that call."
    if re.search(r"nonconformant arguments \(op1 is \d+x\d+, op2 is 1x\d\d+\)", message):
        return "If that line needs lb and ub as single numbers, call the file from one that passes lb(1) and ub(1)."
    if not (undefined := _UNDEFINED.search(message)):
        return None
    name = next(filter(None, undefined.groups()))
    if name in extras:
        return f"It is an argument, so give it a value: --set {solver}.{name}=NUMBER."
    if package := _IN_A_PACKAGE.search(message):
        return _installing(package[1])
    return (
        f"If {name}.m came with the algorithm, put it beside the file. If it is of MATLAB's statistics toolbox, "
        f"install Octave's: {_STATISTICS}. If it is of another toolbox, write a {name}.m that does its job."
    )


def _installing(package: str) -> str:
    if package == "statistics":  # the client loads that one by itself
        return f"It is in Octave's statistics package: {_STATISTICS}."
    return (
        f"It is in Octave's {package} package: install that with `apt install octave-{package}`, "
        f"and begin the file with `pkg load {package}`."
    )
