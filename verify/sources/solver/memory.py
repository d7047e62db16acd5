"""Refusing a study that cannot fit, before it starts."""

from pathlib import Path

import psutil

_MOST_UNKNOWNS = 6_000_000  # beyond this the factors outgrow SuperLU's 32-bit indices


def _bytes_per_unknown(order: int, dimension: int) -> int:
    """A million unknowns of second order take 2,500 each. The rest allows for growing fill and for denser rows.

    In a solid the fill is far greater: 200,000 unknowns take up to 15,000 each.
    """
    return 20_000 if dimension == 3 else 2500 + 150 * (order + 1) ** 2


def most_unknowns(order: int, dimension: int) -> int:
    limits = [psutil.virtual_memory().available]
    for file in map(Path, ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")):
        if file.is_file() and (text := file.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(min(limits) // _bytes_per_unknown(order, dimension), _MOST_UNKNOWNS)


def require_room(unknowns: float, order: int, dimension: int, mend: str) -> None:
    if unknowns > (most := most_unknowns(order, dimension)):
        gigabytes = unknowns * _bytes_per_unknown(order, dimension) / 1e9
        needs = f"the finest mesh would have about {unknowns:.2g} unknowns and need {gigabytes:.3g} GB of memory"
        raise ValueError(f"{needs}, but there is room for {most:.2g} unknowns; {mend}")
