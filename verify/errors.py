"""The one error that bad input raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """The input cannot be used. The message names the file, the cause and, where there is one, the mend."""


class NotFiniteError(ValueError):
    """The cause of bad input whose numbers are NaN or have overflowed, as those of an unstable solver do."""


def is_not_finite(error: BaseException | None) -> bool:
    """Whether the error goes back to such numbers."""
    return error is not None and (isinstance(error, NotFiniteError) or is_not_finite(error.__cause__))


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Report a refusal by `analytic`, `meshes` or `fem` as bad input in `source`."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, ArithmeticError) as error:
        overflow = isinstance(error, OverflowError | ZeroDivisionError)
        raise InputError(f"{source}: {'the constants overflow double precision' if overflow else error}") from error


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word."""
    known = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower(), known, n=1)
    return f"did you mean {known[close[0]]}?" if close else f"choose from {', '.join(known.values())}"
