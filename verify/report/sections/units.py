"""The units of a case, as far as it states them."""

import re
from collections.abc import Mapping

from verify.text.files import printable

# By the end of a key's name, and the first that fits.
_DERIVED = {
    "radius|thickness|lengths|height": "{length}",
    "temperature": "{temperature}",
    "conductivity": "{power}/({length}·{degree})",
    "density": "{mass}/{length}³",
    "specific_heat": "{energy}/({mass}·{degree})",
    "film_coefficients?|film_swing|conductance": "{power}/({length}²·{degree})",
    "radiation_coefficient": "{power}/({length}²·{degree}⁴)",
    "flux(_cos|_sin|_profile)?": "{power}/{length}²",
    "source(_cos)?": "{power}/{length}³",
    "modulus|pressure|stress": "{stress}",
    "expansion": "1/{degree}",
}


def units_in_words(units: Mapping[str, str]) -> str:
    if not units:
        return "The case states no units; any consistent ones will do."
    listed = ", ".join(unit if name == "all" else f"{name} in {unit}" for name, unit in units.items())
    return printable(f"Units: {listed}.")


def unit_of(key: str, units: Mapping[str, str]) -> str:
    """Of a constant, or of the first coefficient of a polynomial. Empty if the case's units do not give it."""
    if key in units:
        return printable(units[key])
    pattern = next((pattern for ending, pattern in _DERIVED.items() if re.search(f"({ending})$", key)), "")
    known = dict(units) | ({"degree": units["temperature"].replace("°C", "K")} if "temperature" in units else {})
    known |= {name: f"({unit})" for name, unit in known.items() if "/" in unit and pattern != f"{{{name}}}"}
    return printable(pattern.format_map(known)) if {*re.findall(r"{(\w+)}", pattern)} <= known.keys() else ""
