"""What kind of solver a .m file is, by the arguments that it takes."""

import re
from pathlib import Path
from typing import NamedTuple

from ucbench.errors import InputError
from ucbench.plugin.external.matlab_source import as_text, is_code, without_comment_lines
from ucbench.sources import Sources, main_file

# The six arguments in their order, with their usual names. One of those in another place means another signature.
_ROLES = {
    "N": r"n?_?pop\w*|\w*agents\w*|np|ps|swarm\w*|n_?particles",
    "max_iter": r"(max|m|n|num)?_?(it|iter\w*|gen\w*|fes|epochs?|eval\w*)|t|t_?max|(iter|gen)\w*max",
    "lb": r"lb|low\w*|(x|var)_?min",
    "ub": r"ub|up|upper\w*|(x|var)_?max",
    "dim": r"dim\w*|n_?vars?|d",
    "fobj": r"f?_?obj\w*|fun\w*|fhd|fit\w*|cost\w*",
}
_CUSTOMARY = f"({', '.join(_ROLES)})"
_HEADER = re.compile(r"\s*function\b\s*(?:(?:\[[^\]]*\]|\w+)\s*=)?\s*\w+[ \t]*(?:\(([^)]*)\))?")


class Signature(NamedTuple):
    parameters: int  # 0 for a script, 1 for a function of the client, and 6 in the customary form
    extras: tuple[str, ...] = ()  # the customary form's further arguments


def signature_of(path: Path, sources: Sources) -> Signature:
    """`sources` are the file and those that it names."""
    code, *others = (_code(content) for name, content in sources.items() if is_code(name))
    if not code.strip():
        raise InputError(f"{path}: holds no code.")
    names = _arguments(code)
    if not names and not any("ucbench" in text for text in [code, *others]):
        raise InputError(_never_calls(path, sources))
    if len(names) <= 1 and names != ["varargin"]:
        return Signature(len(names))
    if not _is_customary(names):
        passed = _roles(names)
        unknown = [name for name in passed if name not in _ROLES]
        message = (
            f"{path}: takes ({', '.join(names)}), not NAME{_CUSTOMARY}. Leave it as it is, and run a small file beside "
            f"it: `function mine{_CUSTOMARY}`, with `{path.stem}({', '.join(passed)});` as its body."
        )
        if unknown:
            message += f" Put what it needs in place of {', '.join(unknown)}."
        raise InputError(message)
    return Signature(6, tuple(name for name in names[6:] if name.isidentifier() and name != "varargin"))


def _code(content: bytes) -> str:
    return re.sub(r"[%#].*", "", re.sub(r"\.\.\..*\n", " ", without_comment_lines(as_text(content))))


def _arguments(code: str) -> list[str]:
    header = _HEADER.match(code)
    return [name.strip() for name in (header[1] or "").split(",") if name.strip()] if header else []


def _role(name: str) -> str | None:
    return next((role for role, usual in _ROLES.items() if re.fullmatch(usual, name, re.IGNORECASE)), None)


def _known_roles(names: list[str]) -> list[str | None]:
    """A single letter, such as d, yields to a fuller name for the same role."""
    full = {_role(name) for name in names if len(name) > 1}
    return [None if len(name) == 1 and _role(name) in full else _role(name) for name in names]


def _roles(names: list[str]) -> list[str]:
    """What to pass for each argument. A bare N is the population, unless another name is."""
    roles = _known_roles(names)
    return [
        role or ("N" if name == "n" and "N" not in roles else name) for name, role in zip(names, roles, strict=True)
    ]


def _is_customary(names: list[str]) -> bool:
    if len(names) < 6 and names[-1] != "varargin":
        return False
    if len(names) > 1 and names[1].lower() == "n" and _role(names[0]) != "N":
        return False
    return all(known in (None, role) for known, role in zip(_known_roles(names), _ROLES, strict=False))


def _never_calls(path: Path, sources: Sources) -> str:
    """Such a file is mostly a demonstration, which runs the optimiser on a test function."""
    lines = as_text(sources[main_file(sources)]).split("\n")
    code = [(number, line) for number, line in enumerate(lines, 1) if _code(line.encode()).strip()]
    if any(re.match(rf"\s*function\b.*\b{re.escape(path.stem)}\s*\(", line) for _, line in code[1:]):
        return f"{path}, line {code[0][0]}: stands above the function, and is no comment. Begin it with %."
    own = next((number for number, line in enumerate(lines, 1) if re.match(r"[^%#]*=\s*@", line)), None)
    where = f"{path}, line {own}: it sets a function of its own, and" if own else f"{path}:"
    taking = {name: _arguments(_code(content)) for name, content in sources.items() if is_code(name)}
    if optimisers := [name for name, names in taking.items() if len(names) >= 6 and _is_customary(names)]:
        way = f"Name the optimiser that it calls: --solver {path.parent / optimisers[0]}"
    else:
        way = "Take the objective from ucbench: `uc = ucbench(); [fobj, lb, ub, dim] = uc.objective();`"
    return f"{where} never calls ucbench, so it would not see the case. {way}"
