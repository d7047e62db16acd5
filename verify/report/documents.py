"""Tables for other documents: CSV, Markdown and LaTeX. Users' text stays text in each."""

import csv
import io
import re
import unicodedata

from verify.exhibits import Table
from verify.report.summary import numeric_columns, texts

_WIDEST_CELL = 40  # characters; a column with a longer cell is wrapped
_NAMES = {c: unicodedata.name(c).split()[-1].lower() for c in "αβγδζηθικμνξπρστυχψω"} | {"λ": "lambda"}
_GREEK = _NAMES | {letter.upper(): _NAMES[letter].title() for letter in "γδθλξπσυψω"}
_GREEK |= {"ε": "varepsilon", "ς": "varsigma", "φ": "varphi", "ϑ": "vartheta", "ϕ": "phi", "Φ": "Phi"}
_GREEK |= {"\u00b5": "mu", "\u2206": "Delta", "\u2126": "Omega"}  # the signs that look like these letters
_SIGNS = {"≤": "le", "≥": "ge", "±": "pm", "∂": "partial", "∞": "infty", "·": "cdot", "→": "to", "Ẇ": "dot W"}
_SIGNS |= {"×": "times", "≈": "approx"}
_LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "`": r"\textasciigrave{}"},
    **{letter: f"$\\{name}$" for letter, name in (_GREEK | _SIGNS).items()},
    **{letter: f"$_{{{plain}}}$" for letter, plain in zip("₀₁₂₃₄₅₆₇₈₉₋ₙ", "0123456789-n", strict=True)},
    **{letter: f"$^{{{plain}}}$" for letter, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+", strict=True)},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **{"°": r"$^\circ$", "−": "$-$", "“": "``", "”": "''", "–": "--", "—": "---", "\ufffd": "?"},
}


def as_csv(content: Table) -> str:
    """The table with every digit of each number."""
    buffer = io.StringIO()
    rows = [[column.title for column in content.columns], *content.rows]
    csv.writer(buffer).writerows([_inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    # Without the mark, Excel takes UTF-8 for the local code page.
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def _inert(text: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    number = re.fullmatch(r"[+-]?[\d.]+(e[+-]?\d+)?", text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and not number else text


def as_markdown(content: Table) -> str:
    def plain(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&~$#!])", r"\\\1", " ".join(text.split()))

    rule = ["---:" if numeric else "---" for numeric in numeric_columns(content)]
    rows = [[plain(column.title) for column in content.columns], rule, *(map(plain, row) for row in texts(content))]
    return f"**{plain(content.title)}**\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _in_latex(letter: str) -> str:
    """A character that plain pdflatex has no glyph for would stop it, so that is given by its number."""
    if letter in _LATEX:
        return _LATEX[letter]
    return letter if letter.isascii() or ("À" <= letter <= "ÿ" and letter not in "ÐÞðþ") else f"U+{ord(letter):04X}"


def as_latex(content: Table) -> str:
    def line(cells: list[str]) -> str:
        return " & ".join("".join(map(_in_latex, " ".join(cell.split()))) for cell in cells) + r" \\"

    rows = texts(content)
    layout = ""
    for k, is_numeric in enumerate(numeric_columns(content)):
        is_wide = any(len(row[k]) > _WIDEST_CELL for row in rows)
        layout += "r" if is_numeric else "p{5cm}" if is_wide else "l"
    head = line([column.title for column in content.columns])
    body = [r"\hline", head, r"\hline", *map(line, rows), r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{layout}}}", *body, r"\end{tabular}", ""])


FORMATS = {"csv": as_csv, "md": as_markdown, "tex": as_latex}
