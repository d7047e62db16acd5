"""Tables for other documents: CSV, Markdown and LaTeX. Users' text stays text in each."""

import csv
import io
import re

from verify.exhibits import Table
from verify.report.summary import numeric_columns, texts

_GREEK = {"φ": "varphi", "κ": "kappa", "μ": "mu", "ν": "nu", "σ": "sigma", "α": "alpha", "ρ": "rho", "π": "pi"}
_SIGNS = {"≤": "le", "≥": "ge", "±": "pm", "∂": "partial", "∞": "infty", "·": "cdot", "→": "to", "Ẇ": "dot W"}
_LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "`": r"\textasciigrave{}"},
    **{letter: f"$\\{name}$" for letter, name in (_GREEK | _SIGNS).items()},
    **{letter: f"$_{{{plain}}}$" for letter, plain in zip("₀₁₂₃₋ₙ", "0123-n", strict=True)},
    **{"²": "$^2$", "⁺": "$^+$", "−": "$-$", "\ufffd": "?"},
}


def as_csv(content: Table) -> str:
    """With every digit of each number."""
    buffer = io.StringIO()
    rows = [[column.title for column in content.columns], *content.rows]
    csv.writer(buffer).writerows([_inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return buffer.getvalue()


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


def as_latex(content: Table) -> str:
    def line(cells: list[str]) -> str:
        return " & ".join(" ".join(cell.split()).translate(str.maketrans(_LATEX)) for cell in cells) + r" \\"

    rows = texts(content)
    long = [any(len(row[k]) > 40 for row in rows) for k in range(len(content.columns))]
    layout = "".join(
        "r" if numeric else "p{5cm}" if wide else "l"
        for numeric, wide in zip(numeric_columns(content), long, strict=True)
    )
    head = line([column.title for column in content.columns])
    body = [r"\hline", head, r"\hline", *map(line, rows), r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{layout}}}", *body, r"\end{tabular}", ""])


FORMATS = {"csv": as_csv, "md": as_markdown, "tex": as_latex}
