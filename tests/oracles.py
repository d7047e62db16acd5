"""Multiple-precision solutions, written straight from the governing equations, that share nothing with `analytic`."""

import functools
from itertools import pairwise

import mpmath as mp

DIGITS = 30


def invert(transform, t, shift=0):
    """Talbot's rule as mpmath has it, for a transform with no pole right of `shift`."""
    return mp.exp(shift * t) * mp.invertlaplace(lambda s: transform(s + shift), t, method="talbot", degree=34)


def besselk(order, z):
    """As mp.besselk, which is very slow at whole orders: from I of a slightly different order, with spare digits."""
    if abs(z) > 0.7 * mp.mp.prec:
        return mp.besselk(order, z)
    nudge = mp.mpf(10) ** -(mp.mp.dps + 4)
    with mp.extradps(int(mp.mp.dps + 5 + abs(mp.re(z)))):
        nu = order + nudge
        return mp.pi / 2 * (mp.besseli(-nu, z) - mp.besseli(nu, z)) / mp.sinpi(nu)


def tube_step(n, ratio, biot, rho, fourier, power=1):
    """The response, in units of qb/k, to a flux cos nφ that is a step (power 1) or a ramp (power 2)."""

    def pair(z):
        i, k = mp.besseli(n, z), besselk(n, z)
        return i, k, z * mp.besseli(n + 1, z) + n * i, n * k - z * besselk(n + 1, z)

    def transform(s):
        p = mp.sqrt(s)
        (i, k, di, dk), (_, _, di_out, dk_out) = pair(p), pair(p * ratio)
        a, b = (k, -i) if biot == mp.inf else (biot * k - dk, di - biot * i)
        return (a * mp.besseli(n, p * rho) + b * besselk(n, p * rho)) / (a * di_out + b * dk_out) / s**power

    with mp.workdps(DIGITS):
        return invert(transform, mp.mpf(fourier))


def tube_stresses(n, ratio, biot, rho, fourier, held):
    """Radial, hoop, axial and shear stress for S·qb/k = 1, from Airy's function in the Laplace domain.

    There ∇²T = sT, so −T/s is a particular solution. `held` is 1 − ν if the ends restrain this harmonic, and else 0.
    """
    powers = [n + 2, -n, *[n, 2 - n] * (n > 1)]

    @mp.workdps(2 * DIGITS)
    @functools.cache
    def transforms(s):
        p, b = mp.sqrt(s), mp.mpf(ratio)

        def pair(z):
            i, k = mp.besseli(n, z), besselk(n, z)
            return i, k, z * mp.besseli(n + 1, z) + n * i, n * k - z * besselk(n + 1, z)

        (i, k, di, dk), (_, _, di_out, dk_out) = pair(p), pair(p * b)
        c, d = (k, -i) if biot == mp.inf else (biot * k - dk, di - biot * i)

        def state(r):
            """T; and the radial and shear stress of the particular solution and of each power."""
            i, k, di, dk = pair(p * r)
            value, turn = (part / (s * (c * di_out + d * dk_out)) for part in (c * i + d * k, c * di + d * dk))
            rows = [(-value / s, -turn / s), *((r**m, m * r**m) if n or m else (mp.log(r), 1) for m in powers)]
            return value, [(rf - n**2 * f) / r**2 for f, rf in rows], [n * (rf - f) / r**2 for f, rf in rows]

        conditions = [state(r)[part] for r in (mp.mpf(1), b) for part in (1, 2)[: 1 + (n > 1)]]
        weights = [1, *_solve([row[1:] for row in conditions], [-row[0] for row in conditions])]
        value, radial, shear = state(r := mp.mpf(rho))
        fit = sum(w * (m**2 - n**2) * r ** (m - 2) for w, m in zip(weights[1:], powers, strict=True))
        radial = mp.fdot(weights, radial)
        return radial, fit - value - radial, fit - value - held * fit, mp.fdot(weights, shear)

    with mp.workdps(DIGITS):
        return [float(invert(lambda s, k=k: transforms(s)[k], mp.mpf(fourier))) for k in range(4)]


def _solve(rows, right):
    """A linear system whose columns may differ by hundreds of decades."""
    scales = [max(abs(row[k]) for row in rows) for k in range(len(right))]
    solved = mp.lu_solve(
        mp.matrix([[entry / scale for entry, scale in zip(row, scales, strict=True)] for row in rows]), right
    )
    return [solved[k] / scale for k, scale in enumerate(scales)]


def disc_fraction(hub, rings, biot, r, fourier):
    """(T − T₀)/(T_fluid − T₀) in a disc of radius 1, with `rings` of (outer radius, exponent, step)."""

    def pair(nu, x, p):
        order, z = abs(nu), p * x
        other = order - 1 if nu > 0 else order + 1
        return x**nu * mp.matrix(
            [[mp.besseli(order, z), besselk(order, z)], [p * mp.besseli(other, z), -p * besselk(other, z)]]
        )

    def transform(s):
        p, inner = mp.sqrt(s), mp.mpf(hub)
        here, state = mp.besseli(0, p * r), [mp.besseli(0, p * inner), p * mp.besseli(1, p * inner)]
        for outer, exponent, step in rings:
            nu = -mp.mpf(exponent) / 2
            constants = mp.matrix(_solve(pair(nu, inner, p).tolist(), [state[0], state[1] / step]))
            if r > inner:
                here = (pair(nu, mp.mpf(min(r, outer)), p) * constants)[0]
            state, inner = pair(nu, mp.mpf(outer), p) * constants, mp.mpf(outer)
        return here / (state[0] + state[1] / biot) / s

    with mp.workdps(DIGITS):
        return invert(transform, mp.mpf(fourier))


def shell_temperature(k, limits, slopes, start, r, fourier, shift=0):
    """A shell with b = κ = 1, whose walls obey T̄ − T = limit − slope·T, from the start Σ startⱼ rʲ."""

    def transform(s):
        p = mp.sqrt(s)

        def functions(x):
            """Two homogeneous solutions and a particular one, each with 2∫ r · dr."""
            z = p * x
            powers = [(-c * x ** (j + 2) / (j + 2) ** 2, mp.mpf(j) / 2 + 2) for j, c in enumerate(start) if c]
            own = sum(c * mp.hyp1f2(1, b, b, z**2 / 4) for c, b in powers)
            integral = sum(c * x**2 / b * mp.hyp1f2(1, b, b + 1, z**2 / 4) for c, b in powers)
            return [mp.besseli(0, z), besselk(0, z), own], [
                2 * x * mp.besseli(1, z) / p,
                -2 * x * besselk(1, z) / p,
                integral,
            ]

        with mp.extradps(int(abs(p)) if any(start) else 0):
            walls = functions(mp.mpf(k)), functions(mp.mpf(1))
            means = [(high - low) / (1 - mp.mpf(k) ** 2) for low, high in zip(walls[0][1], walls[1][1], strict=True)]
            rows = [
                [m - (1 - mp.mpf(c)) * v for m, v in zip(means, w[0], strict=True)]
                for w, c in zip(walls, slopes, strict=True)
            ]
            a, b = _solve(
                [row[:2] for row in rows], [limit / s - row[2] for row, limit in zip(rows, limits, strict=True)]
            )
            i, k_part, own = functions(mp.mpf(r))[0]
            return a * i + b * k_part + own

    with mp.workdps(DIGITS):
        return invert(transform, mp.mpf(fourier), shift)


def wall_temperature(keys, r, t, n=0):
    """A linear wall under constant loads, or the amplitude of cos nφ in it: Thomas's method on the faces' values."""
    m = ("slab", "cylinder", "sphere").index(keys["shape"])

    def waves(p, x):
        """Two solutions and their slopes."""
        if m == 1:
            i, k = mp.besseli(n, p * x), besselk(n, p * x)
            return (i, k), (p * mp.besseli(n + 1, p * x) + n * i / x, n * k / x - p * besselk(n + 1, p * x))
        values = [mp.exp(way * p * x) / (x if m else 1) for way in (1, -1)]
        return values, [value * (way * p - (1 / x if m else 0)) for way, value in zip((1, -1), values, strict=True)]

    def particular(layer, s, x):
        capacity = mp.mpf(layer["density"]) * layer["specific_heat"]
        value, slope = layer.get("initial_temperature", keys["initial_temperature"]) / s, 0
        for j, q in enumerate(layer.get("source", [])):
            term = q / (capacity * s * s)
            for power in range(j, -2, -2):
                value, slope = value + term * x**power, slope + term * power * x ** (power - 1)
                term *= layer["conductivity"] / (capacity * s) * power * (power + m - 1)
        return (0, 0) if n else (value, slope)

    def transform(s):
        # Each link gives the flows k rᵐ U′ at its two ends as c₀·U₀ + c₁·U₁ + c₂.
        links, start = [], mp.mpf(keys["inner_radius"]) or mp.mpf(10) ** -25
        for layer in keys["layers"]:
            if g := layer.get("contact_conductance", 0) * start**m:
                links.append([(-g, g, 0)] * 2)
            ends, k = (start, start + layer["thickness"]), layer["conductivity"]
            p = mp.sqrt(s * layer["density"] * layer["specific_heat"] / k)
            at_ends, loads = [waves(p, x) for x in ends], [particular(layer, s, x) for x in ends]

            def shares(pair, load, at_ends=at_ends, loads=loads):
                (a, b), (c, d) = at_ends[0][0], at_ends[1][0]
                first, second = (
                    (pair[0] * d - pair[1] * c) / (a * d - b * c),
                    (pair[1] * a - pair[0] * b) / (a * d - b * c),
                )
                return first, second, load - first * loads[0][0] - second * loads[1][0]

            links.append([[k * ends[e] ** m * c for c in shares(at_ends[e][1], loads[e][1])] for e in (0, 1)])
            if ends[0] <= r:
                link, wanted = len(links) - 1, shares(waves(p, r)[0], particular(layer, s, r)[0])
            start = ends[1]

        def face(given, area, own, other, rest):
            if "temperature" in given:
                return 1, 0, (0 if n else given["temperature"] / s)
            film = given.get("film_coefficient", 0)
            heat = [*given.get("flux_cos", []), *[0] * (n + 1)][n]
            heat += 0 if n else given.get("flux", 0) + mp.mpf(film) * given.get("fluid_temperature", 0)
            return own + area * film, other, area * heat / s - rest

        a, b, c = links[0][0]
        rows = [(0, *face(keys.get("inner", {}), mp.mpf(keys["inner_radius"]) ** m, -a, -b, -c))]
        rows += [(x[1][0], x[1][1] - y[0][0], -y[0][1], y[0][2] - x[1][2]) for x, y in pairwise(links)]
        own, other, right = face(keys["outer"], start**m, links[-1][1][1], links[-1][1][0], links[-1][1][2])
        reduced = [(0, 0)]
        for below, diagonal, above, right_side in [*rows, (other, own, 0, right)]:
            pivot = diagonal - below * reduced[-1][0]
            reduced.append((above / pivot, (right_side - below * reduced[-1][1]) / pivot))
        values = [0]
        for factor, value in reduced[:0:-1]:
            values.insert(0, value - factor * values[0])
        return wanted[0] * values[link] + wanted[1] * values[link + 1] + wanted[2]

    with mp.workdps(DIGITS):
        r = mp.mpf(r)
        return invert(mp.workdps(3 * DIGITS)(transform), mp.mpf(t))
