"""Refusing a study that cannot fit, before it starts."""

from pathlib import Path

import psutil

_BYTES_PER_UNKNOWN = 4000  # measured at a million second-order unknowns, with a margin for growing fill
_MOST_UNKNOWNS = 6_000_000  # beyond this the factors outgrow SuperLU's 32-bit indices


def most_unknowns() -> int:
    limits = [psutil.virtual_memory().available]
    for file in map(Path, ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")):
        if file.is_file() and (text := file.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(min(limits) // _BYTES_PER_UNKNOWN, _MOST_UNKNOWNS)


def require_room(unknowns: float, mend: str) -> None:
    if unknowns > (most := most_unknowns()):
        gigabytes = unknowns * _BYTES_PER_UNKNOWN / 1e9
        raise ValueError(
            f"the finest mesh would have about {unknowns:.2g} unknowns and need {gigabytes:.3g} GB of memory, "
            f"but there is room for {most:.2g} unknowns; {mend}"
        )
