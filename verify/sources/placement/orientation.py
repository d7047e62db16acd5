"""Along which of a file's axes, and in which sense, the case's x, y and z run."""

import re
from typing import NamedTuple, Self

from verify.errors import InputError
from verify.result import AxisName

NAMES: tuple[AxisName, ...] = ("x", "y", "z")


class Orientation(NamedTuple):
    order: tuple[int, ...] = (0, 1, 2)  # the file's axis for each of the case's
    signs: tuple[int, ...] = (1, 1, 1)

    @classmethod
    def parse(cls, text: str) -> Self:
        """The third direction may be left out, as it is for a plane model."""
        words = re.split(r"\s*[,;\s]\s*", text.strip("() ").lower().replace("−", "-"))
        are_axes = all(re.fullmatch("[-+]?[xyz]", word) for word in words)
        if not are_axes or not 2 <= len(words) == len({word[-1] for word in words}):
            form = "the file's direction for each of the case's x, y and z, each axis once, as in -x,y,z or x,z,y"
            raise InputError(f"--orientation must be {form}; not {text}")
        words += [name for name in NAMES if not any(word.endswith(name) for word in words)]
        return cls(tuple("xyz".index(word[-1]) for word in words), tuple(-1 if "-" in word else 1 for word in words))

    @classmethod
    def cyclic(cls, axis: AxisName, own_axis: int) -> Self:
        """The case's `own_axis` runs along this one of the file, and the others follow in cyclic order."""
        return cls(tuple((NAMES.index(axis) + k - own_axis) % 3 for k in range(3)))

    def __str__(self) -> str:
        return ",".join(f"{'-' if sign < 0 else ''}{NAMES[k]}" for k, sign in zip(self.order, self.signs, strict=True))

    @property
    def is_cyclic(self) -> bool:
        """Whether its axis alone tells it."""
        return self == self.cyclic(NAMES[self.order[0]], 0)

    def swapped(self, own_axis: int) -> Self:
        """The same, with the case's two other axes exchanged."""
        return self._replace(order=tuple(self.order[(2 * own_axis - k) % 3] for k in range(3)))

    def reversed(self, own_axis: int) -> Self:
        return self._replace(signs=tuple(-sign if k == own_axis else sign for k, sign in enumerate(self.signs)))
