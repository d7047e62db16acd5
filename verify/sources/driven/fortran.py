"""The filter `fortran`, whose terms can be longer than a line of Fortran may be."""

from pathlib import PurePath

from verify.text.terms import Term, continued

_LONGEST_LINE = 132  # characters; gfortran cuts the rest unless it is told otherwise
_FIXED_FORM = (".f", ".for", ".f77", ".ftn")  # in these an & at the end of a line continues nothing


class FortranFilter:
    """It remembers the terms that it has written, so that the lines that hold them can be continued afterwards."""

    def __init__(self) -> None:
        self._written: set[str] = set()

    def __call__(self, term: Term | float) -> str:
        self._written.add(text := Term(term).written("fortran"))
        return text

    def within_limit(self, name: str, rendered: str) -> str:
        """The text of the rendered file of this name, with its long statements continued."""
        if not self._written or PurePath(name).suffix.lower() in _FIXED_FORM:
            return rendered
        return "\n".join(map(self._continued, rendered.split("\n")))

    def _continued(self, line: str) -> str:
        if len(line) <= _LONGEST_LINE:
            return line
        statement, mark, comment = line.partition("!")
        # A term within quotes is text for some other program to read.
        is_code = any(text in statement for text in self._written) and not {*statement} & {'"', "'"}
        return f"{continued(statement)} {mark}{comment}".rstrip(" ") if is_code else line
