"""The keys of a case file, as the solutions take them."""

from numbers import Real

import mpmath as mp


class Case(dict):
    """Keys as attributes and numbers as `mpf`, at every depth, so that no sum or product is rounded to a float."""

    def __init__(self, keys):
        super().__init__((key, _precise(value)) for key, value in keys.items() if value is not None)

    def __getattr__(self, key):
        if key not in self:
            raise AttributeError(f"{key} is missing")
        return self[key]


def _precise(value):
    if isinstance(value, dict):
        return Case(value)
    if isinstance(value, list | tuple):
        return [_precise(part) for part in value]
    return mp.mpf(value) if isinstance(value, Real) else value


def require(condition, what):
    """The product covers more than these solutions do, and a key that is ignored would give a wrong value."""
    if not condition:
        raise ValueError(f"the reference solution is only for {what}")


def diffusivity(material):
    return material.conductivity / (material.density * material.specific_heat)


def polynomial(value):
    """The coefficients, from the constant up, of a key that is a number or a list."""
    return value if isinstance(value, list) else [value]


def harmonics(keys):
    """(n, the flux that multiplies cos nφ, the flux that multiplies sin nφ) wherever either is not zero."""
    cosines, sines = (dict(enumerate(keys.get(key, []))) for key in ("flux_cos", "flux_sin"))
    return [(n, cosines.get(n, 0), sines.get(n, 0)) for n in sorted(cosines | sines) if cosines.get(n) or sines.get(n)]
