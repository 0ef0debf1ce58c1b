"""The plain text of a cell from a paper. A subscript becomes _x, and a superscript ^x."""

import html
import re

_SYMBOLS = {
    **{"alpha": "α", "beta": "β", "gamma": "γ", "times": "×", "cdot": "×", "pm": "±", "infty": "∞"},
    **{"euro": "€", "texteuro": "€", "pounds": "£", "textdollar": "$", "per": "/", "textminus": "-"},
    **{word: word for word in ("max", "min", "delta", "Delta", "lambda", "sigma", "tau", "eta", "rho")},
}
_BARS = {"overline": "max", "bar": "max", "underline": "min"}  # as in the limits of P
_TAG = re.compile(r"</?(?:sub|sup|b|i|u|em|strong|span|code|br)\b[^<>]*>", re.IGNORECASE)
_MATH = re.compile(r"(?<!\\)\$(?![/)\]\s])((?:\\\$|[^$])+)(?<![\\(\[\s])\$")
_NO_TEXT = re.compile(
    r"\\(?:cite\w*|ref|label|footnote\w*|tnote|[hv]space|h?phantom|rule|\w*color)\*?(?:\[[^\]]*\])?\{[^{}]*\}"
)
_LAYOUT = re.compile(
    r"\\(?:multirow\*?(?:\[[^\]]*\])?\{[^{}]*\}(?:\{[^{}]*\}|\*)|(?:rotatebox|parbox)(?:\[[^\]]*\])?\{[^{}]*\})"
)


def of_markdown(text: str) -> str:
    text = re.sub(r"(?i)<su([bp])>", lambda tag: "_" if tag[1] in "bB" else "^", text)
    text = _TAG.sub(lambda tag: " " if tag[0].lower().startswith("<br") else "", text)
    text = _MATH.sub(lambda math: of_latex(math[1]), text)
    text = re.sub(r"(\*{1,3}|`|(?<!\w)__)(\S(?:.*?\S)?)\1", r"\2", text) if re.match(r"[*`]|__", text) else text
    return html.unescape(re.sub(r"\\([$*_|#%])", r"\1", text)).strip()


def of_latex(text: str) -> str:
    text = _LAYOUT.sub("", _NO_TEXT.sub("", text))
    text = re.sub(r"\\(overline|underline|bar) *\{? *([Ppg])\b", lambda bar: f"{{{bar[2]}{_BARS[bar[1]]}", text)
    text = re.sub(r"\\textsu(b|per)script", lambda script: "_" if script[1] == "b" else "^", text)
    text = re.sub(r"(?<=\d)\\,(?=\d)", "\u202f", text)  # a thin space groups digits
    text = re.sub(r"\\\\|\\[ ,;:!]|~", " ", text)
    text = re.sub(r"\\([A-Za-z]+)\*?(?:\[[tbclr]+\])?", lambda command: _SYMBOLS.get(command[1], ""), text)
    text = re.sub(r"\\([$%&#_{}])|[${}]", lambda mark: mark[1] or "", text)
    return re.sub(r"[ \t\n]+", " ", text.replace("---", "—").replace("--", "–")).strip()
