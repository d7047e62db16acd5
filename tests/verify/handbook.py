"""Each built-in formula once more, from its statement and with nothing of the product's code.

Each is written for its own built-in case: the fluid is at 0 in the rod, and in every tube but that of the ramp.
"""

import tomllib

import mpmath as mp

from tests.reference import disc, tube, tube_stress, wall
from tests.reference.case import Case, diffusivity, harmonics

_SUNLIGHT = 850_000  # the flux at the crown of tube-receiver


def case_at(text, setting):
    """A case file with the parameters of a sweep set, as docs/formulas.md defines them."""
    case = Case(tomllib.loads(text))
    if case.problem == "wall":
        layer = case.layers[0]
        if "Bi" in setting or "Bi_lumped" in setting:
            biot = setting.get("Bi") or setting["Bi_lumped"] * _area_over_volume(case) * layer.thickness
            case.outer["film_coefficient"] = biot * layer.conductivity / layer.thickness
        if "radius_ratio" in setting:
            case["inner_radius"] = sum(x.thickness for x in case.layers) / (setting["radius_ratio"] - 1)
        if "inner_temperature" in setting:
            case.inner["temperature"] = setting["inner_temperature"]
            layer["conductivity"] = setting["layers_0_conductivity"]
        return case
    if "Bi" in setting:
        case["film_coefficient"] = setting["Bi"] * case.conductivity / case.get("inner_radius", case.get("radius"))
    if "swing_ratio" in setting:
        case["film_swing"] = setting["swing_ratio"] * case.film_coefficient
    if "radius_ratio" in setting:
        case["outer_radius"] = setting["radius_ratio"] * case.inner_radius
    return case


def radii(case):
    if case.problem == "wall":
        return wall.edges(case)[0], wall.edges(case)[-1]
    if case.problem == "tube":
        return case.inner_radius, case.outer_radius
    return 0, case.radius if case.problem == "rod" else case.rings[-1].outer_radius


def diffusion_time(case):
    """The time at which the Fourier number of the thickness is 1. A steady case has only t = inf."""
    (inner, outer), material = radii(case), case.layers[0] if case.problem == "wall" else case
    return (outer - inner) ** 2 / diffusivity(material) if "density" in material else mp.inf


def _area_over_volume(case):
    return (1 + wall.SHAPES.index(case.shape)) / case.layers[0].thickness


def _groups(case):
    """A tube's ω, Bi and qb/k."""
    a, b, k = case.inner_radius, case.outer_radius, case.conductivity
    return b / a, case.film_coefficient * a / k, case.flux_cos[0] * b / k


def _slowest_mode(case, exact, t):
    """It is all that is left of the transient at two late times, which give its size and its rate."""
    late, later, steady = 2 * diffusion_time(case), 2.5 * diffusion_time(case), exact(mp.inf)
    first, second = exact(late) - steady, exact(later) - steady
    return steady + first * (second / first) ** ((t - late) / (later - late))


def heat_balance_root(case, *_):
    omega, biot, _ = _groups(case)
    return mp.sqrt(24 * biot / ((omega - 1) * (12 * (omega + 1) + biot * (omega - 1) * (5 * omega + 3))))


def heat_balance(case, r, _, t):
    (omega, biot, unit), rho = _groups(case), r / case.inner_radius
    fourier, whole_wall = diffusivity(case) * t / case.inner_radius**2, 1 - 1 / omega

    def reaching(depth):
        return omega**2 * (depth**2 / 6 - depth**3 / 24)

    if fourier < reaching(whole_wall):
        depth = mp.findroot(lambda depth: reaching(depth) - fourier, mp.sqrt(6 * fourier) / omega)
        return unit * depth / 2 * max(1 - (1 - rho / omega) / depth, 0) ** 2
    slope = 1 - mp.exp(-(heat_balance_root(case) ** 2) * (fourier - reaching(whole_wall)))
    return unit * (slope / biot + slope * (rho - 1) + (1 / omega - slope) * (rho - 1) ** 2 / (2 * (omega - 1)))


def heat_balance_stresses(case, r, _, t):
    """Radial, hoop and axial, by quadrature of the profile."""
    (a, b), modulus = radii(case), case.youngs_modulus * case.thermal_expansion / (1 - case.poisson_ratio)
    to_r, whole = (mp.quad(lambda x: x * heat_balance(case, x, 0, t), [a, end]) for end in (r, b))
    mean = 2 * whole / (b**2 - a**2)
    radial, axial = (1 - a**2 / r**2) * mean / 2 - to_r / r**2, mean - heat_balance(case, r, 0, t)
    return modulus * radial, modulus * (axial - radial), modulus * axial


def crown_stress(case, *_):
    (a, b), peak = radii(case), _SUNLIGHT
    drop = peak * b / case.conductivity * mp.log(b / a)
    mean, expansion = peak * b / (a * case.film_coefficient) + drop / 2, case.youngs_modulus * case.thermal_expansion
    return -expansion * (mean * (1 - 1 / mp.pi) + drop / (2 * (1 - case.poisson_ratio)))


def two_harmonic_stress(case, r, phi, t):
    lit = {"flux_profile": None, "flux_cos": [_SUNLIGHT / mp.pi, _SUNLIGHT / 2]}
    return tube_stress.stresses(Case(case | lit), r, phi, t)["hoop_stress"]


def one_term_tube(case, r, phi, t):
    return sum(
        cos * mp.cos(n * phi) * _slowest_mode(case, lambda time, n=n: tube.rise(case, n, r, time), t)
        for n, cos, _ in harmonics(case)
    )


def lumped_tube(case, r, phi, t):
    (a, b), film = radii(case), case.film_coefficient
    capacity = case.density * case.specific_heat * (b**2 - a**2) / 2
    return case.flux_cos[0] * b / (film * a) * (1 - mp.exp(-film * a * t / capacity))


def flat_wall(case, r, _, t):
    layer = case | {"thickness": case.outer_radius - case.inner_radius}
    faces = {"inner": {"film_coefficient": case.film_coefficient}, "outer": {"flux": case.flux_cos[0]}}
    plate = Case({"shape": "slab", "layers": [layer], "initial_temperature": 0} | faces)
    return wall.temperature(plate, r - case.inner_radius, 0, t)


def semi_infinite(case, r, _, t):
    depth, reach = case.outer_radius - r, 2 * mp.sqrt(diffusivity(case) * t)
    spread = reach / mp.sqrt(mp.pi) * mp.exp(-((depth / reach) ** 2)) - depth * mp.erfc(depth / reach)
    return case.flux_cos[0] / case.conductivity * spread


def quasi_steady_ramp(case, r, phi, t):
    """The exact solution, had the first ramp begun long before."""
    ((_, first), (end, last), *_), before = case.flux_history, 30 * diffusion_time(case)
    history = [[0, first - before * (last - first) / end], [before + end, last]]
    return tube.temperature(Case(case | {"flux_history": history}), r, phi, before + t)


def one_term_disc(case, r, _, t):
    return _slowest_mode(case, lambda time: disc.temperature(case, r, time), t)


def rod_one_harmonic(case, r, phi, _):
    """The built-in rod has R = k = 1 and an even source."""
    (source,), film, swing, m = case.source, case.film_coefficient, case.film_swing, case.lobes
    mean, first = mp.lu_solve([[film, swing / 2], [swing, m + film]], [source / 2, 0])
    return source * (1 - r**2) / 4 + mean + first * r**m * mp.cos(m * phi)


def rod_even_film(case, r, *_):
    return case.source[0] * ((1 - r**2) / 4 + 1 / (2 * case.film_coefficient))


def _quenched(case, remaining):
    return case.outer.fluid_temperature + (case.initial_temperature - case.outer.fluid_temperature) * remaining


def lumped_wall(case, r, phi, t):
    capacity = case.layers[0].density * case.layers[0].specific_heat
    return _quenched(case, mp.exp(-case.outer.film_coefficient * _area_over_volume(case) * t / capacity))


def one_term_wall(case, r, _, t):
    return _slowest_mode(case, lambda time: wall.temperature(case, r, 0, time), t)


def half_space(case, x, _, t):
    layer = case.layers[0]
    depth, reach = layer.thickness - x, mp.sqrt(diffusivity(layer) * t)
    eta, beta = depth / (2 * reach), case.outer.film_coefficient * reach / layer.conductivity
    return _quenched(case, mp.erf(eta) + mp.exp(2 * eta * beta + beta**2) * mp.erfc(eta + beta))


def flat_layers(case, r, *_):
    def resistance(to):
        layers = zip(wall.edges(case), case.layers, strict=False)
        within = sum(min(max(to - start, 0), x.thickness) / x.conductivity for start, x in layers)
        return 1 / case.inner.film_coefficient + within

    share = resistance(r) / (resistance(mp.inf) + 1 / case.outer.film_coefficient)
    return case.inner.fluid_temperature + (case.outer.fluid_temperature - case.inner.fluid_temperature) * share


def mean_conductivity(case, x, *_):
    """Between two held faces, any constant conductivity gives a straight line."""
    return case.inner.temperature + (case.outer.temperature - case.inner.temperature) * x / case.layers[0].thickness


def linearised_radiation(case, x, *_):
    layer, hot, far = case.layers[0], case.inner.temperature, case.outer.surroundings_temperature
    film = 4 * case.outer.radiation_coefficient * far**3
    return hot + (far - hot) * x / (layer.thickness + layer.conductivity / film)


# Each takes the case, r, φ and t.
HANDBOOK = {
    "crown-stress": crown_stress,
    "flat-layered-pipe": flat_layers,
    "flat-wall": flat_wall,
    "half-space": half_space,
    "heat-balance": heat_balance,
    "heat-balance-phases": heat_balance,
    "heat-balance-radial-stress": lambda *where: heat_balance_stresses(*where)[0],
    "heat-balance-hoop-stress": lambda *where: heat_balance_stresses(*where)[1],
    "heat-balance-axial-stress": lambda *where: heat_balance_stresses(*where)[2],
    "heat-balance-root": heat_balance_root,
    "linearised-radiation": linearised_radiation,
    "lumped-tube": lumped_tube,
    "mean-conductivity": mean_conductivity,
    "one-term-disc": one_term_disc,
    "one-term-tube": one_term_tube,
    "quasi-steady-ramp": quasi_steady_ramp,
    "rod-even-film": rod_even_film,
    "rod-one-harmonic": rod_one_harmonic,
    "semi-infinite": semi_infinite,
    "two-harmonic-stress": two_harmonic_stress,
    **{f"lumped-{shape}": lumped_wall for shape in wall.SHAPES},
    **{f"one-term-{shape}": one_term_wall for shape in wall.SHAPES},
}
