"""Keeping users' text as text, in Markdown and LaTeX."""

import re
import unicodedata

from ucbench.report.blocks import Bold
from ucbench.text import visible

_MARKDOWN = re.compile(r"[\\`*\[\]<>|#~$&@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.|^[-+=]")

_LATEX = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    **{char: f"{{{char}}}" for char in "[]*-`'"},  # after \\ or a like character, these would change meaning
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", '"': "''", "<": "$<$", ">": "$>$", "|": "$|$"},
    **{"–": "--", "—": "---", "−": "$-$", "×": r"$\times$", "≤": r"$\leq$", "≥": r"$\geq$", "±": r"$\pm$"},
    **{"†": r"$\dagger$", "‡": r"$\ddagger$", "§": r"\S{}"},
    **{"²": "$^2$", "°": r"$^\circ$", "µ": r"$\mu$", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}"},
    **{"æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "ł": r"\l{}", "Ł": r"\L{}"},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def markdown(text: str) -> str:
    escaped = _MARKDOWN.sub(lambda match: f"\\{match[0]}", visible(text).strip())
    return re.sub(r"^(\d+)([.)] )", r"\1\\\2", escaped)  # or it would begin a list


def latex(text: str) -> str:
    """Text for any LaTeX engine, with no packages. A character that pdfLaTeX lacks is shown by its code point."""
    words = unicodedata.normalize("NFC", visible(text)).split(" ")
    escaped = " ".join(map(_latex_word, words))
    return f"\\textbf{{{escaped}}}" if isinstance(text, Bold) else escaped


def _latex_word(word: str) -> str:
    # A very long name may break, or it would run over the numbers beside it.
    pieces = [word] if len(word) <= 28 else [word[start : start + 8] for start in range(0, len(word), 8)]
    escaped = r"\allowbreak{}".join("".join(map(_latex_character, piece)) for piece in pieces)
    return "``" + escaped.removeprefix("''") if word.startswith('"') else escaped


def _latex_character(char: str) -> str:
    if char in _LATEX or char.isascii():
        return _LATEX.get(char, char)
    if char in _GREEK:
        name = unicodedata.name(char).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.title() if char.isupper() else name.lower()}$"
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(char):04X}{{]}}"
