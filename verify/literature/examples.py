"""The papers' own examples, in dimensionless form."""

from typing import Any

import numpy as np

from analytic import Disc, Rod, Shell, Tube
from analytic.approximate import heat_balance_stresses
from meshes.cells import Array

RATIO, BIOT = 19 / 15, 3.0
RADII = np.linspace(1, RATIO, 61)
_UNIT_STRESS = {"youngs_modulus": 1, "poisson_ratio": 0, "thermal_expansion": 1}


def taler_tube(ratio: float = RATIO, biot: float = BIOT, **changes: Any) -> Tube:
    """With a = κ = 1 and k = b, the time is Fo, the temperature T* and the stress σ*."""
    keys = {"inner_radius": 1, "outer_radius": ratio, "conductivity": ratio, "density": ratio, "specific_heat": 1}
    loads = {"film_coefficient": biot * ratio, "fluid_temperature": 0, "flux_cos": [1]}
    return Tube(**keys | loads | _UNIT_STRESS | changes)


def vanko_disc(exponent: float) -> Disc:
    ones = ["hub_thickness", "conductivity", "density", "specific_heat", "fluid_temperature"]
    keys: dict[str, Any] = dict.fromkeys(ones, 1)
    keys["rings"] = [{"outer_radius": 1, "exponent": exponent}]
    return Disc(hub_radius=0.3, film_coefficient=2, initial_temperature=0, **keys)


def sedelnikov_rod() -> Rod:
    film: dict[str, Any] = {"film_coefficient": 1.2, "film_swing": 1.2, "lobes": 6, "fluid_temperature": 0}
    return Rod(radius=1, conductivity=1, source=(300,), **film)


def mokrski_shell(limits: tuple[float, float], slopes: tuple[float, float]) -> Shell:
    """A shell with k = a/b = 0.5 and β = 2, from the paper's constants aᵢ and cᵢ. The paper has no example."""
    keys: dict[str, Any] = dict.fromkeys(["outer_radius", "conductivity", "density", "specific_heat"], 1) | _UNIT_STRESS
    keys |= {"inner_stress": (limits[0], -slopes[0]), "outer_stress": (limits[1], -slopes[1])}
    return Shell(inner_radius=0.5, initial_temperature=(0,), inner_film_coefficient=2, outer_film_coefficient=2, **keys)


def profiles() -> tuple[dict[str, dict[float, list[Array]]], dict[str, dict[float, list[Array]]]]:
    """Taler's temperatures and stresses at `RADII`, by title and Fo: the exact curve, and any of the heat balance."""
    uniform, one_sided = taler_tube(), taler_tube(flux_cos=[0.515, 0.485])
    times, first_phase = (0.003, 0.02, 0.06, 0.1, 0.2, 0.45, np.inf), (0.000659, 0.002607, 0.005791, 0.010642)

    def stress(k: int, times: tuple[float, ...]) -> dict[float, list[Array]]:
        return {t: [uniform.stresses(RADII, t)[k].value, heat_balance_stresses(uniform, RADII, t)[k]] for t in times}

    sides = {"φ = 0": 0, "φ = π": np.pi}
    temperatures = {title: {t: [one_sided.temperature(RADII, phi, t)] for t in times} for title, phi in sides.items()}
    return temperatures, {
        "Axial stress": stress(2, times),
        "Radial stress": stress(0, times),
        "Hoop stress, first phase": stress(1, first_phase),
        "Hoop stress, second phase": stress(1, times[1:]),
    }
