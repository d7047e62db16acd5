"""The one thing that a case's `units` decide: where absolute zero lies, which radiation needs."""

import re
from collections.abc import Mapping
from typing import Any

_SCALES = {
    r"([°º˚]|deg(ree)?s?\.?[ _-]?)c\b|^c$|℃|celsius|centigrade": -273.15,
    r"([°º˚]|deg(ree)?s?\.?[ _-]?)f\b|^f$|℉|fahrenheit": -459.67,
    r"([°º˚]|deg(ree)?s?\.?[ _-]?)(k|ra?)\b|^(k|ra?)$|kelvin|rankine": 0.0,
}


def radiates(keys: Mapping[str, Any]) -> bool:
    """Whether the keys of a case, as they were typed, have a radiation coefficient anywhere."""
    return "radiation_coefficient" in keys or any(radiates(part) for part in keys.values() if isinstance(part, dict))


def temperature_units(units: Mapping[str, str]) -> list[str]:
    """The units that are stated for temperatures. A remark on all units counts if it names a scale."""
    stated = [unit for name, unit in units.items() if name.lower().endswith("temperature")]
    return stated or [unit for name, unit in units.items() if name == "all" and _zero_of(unit) is not None]


def absolute_zero(units: list[str]) -> float | None:
    """Absolute zero on the scale of these units, or None if it is not known. Raises ValueError for two scales."""
    zeros = {_zero_of(unit) for unit in units}
    if len(zeros - {None}) > 1:
        raise ValueError(f"units has temperatures in {' and '.join(dict.fromkeys(units))}; give them all in one")
    return next(iter(zeros - {None}), None)


def _zero_of(unit: str) -> float | None:
    return next((zero for pattern, zero in _SCALES.items() if re.search(pattern, unit.strip().lower())), None)
