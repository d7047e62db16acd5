"""The boiler tube at the four Fourier numbers of the benchmark, as plain numbers."""

INNER, OUTER, CONDUCTIVITY, CAPACITY, FILM = 0.015, 0.019, 40.0, 4e6, 8000.0
FLUX = (206000.0, 194000.0)
TIMES = tuple(fourier * INNER**2 * CAPACITY / CONDUCTIVITY for fourier in (0.003, 0.02, 0.1, 0.45))
KEYS = {
    "inner_radius": INNER,
    "outer_radius": OUTER,
    "conductivity": CONDUCTIVITY,
    "density": 8000.0,
    "specific_heat": 500.0,
    "film_coefficient": FILM,
    "fluid_temperature": 0.0,
    "flux_cos": list(FLUX),
}


def graded_steps(count: int) -> list[tuple[float, int, bool]]:
    """Crank–Nicolson at its best: (step, how many, whether an output follows), with steps that double as time does.

    Each doubling of the time takes about `count` steps.
    """
    stops = sorted({*TIMES, *(TIMES[0] / 2**k for k in (1, 2, 3)), *(t / 2.4 for t in TIMES[1:])})
    # Shared out so that the errors at the four times come out alike.
    shares = [0.6 if stop < TIMES[0] else 1.3 if stop > TIMES[2] else 0.8 if stop > TIMES[0] else 1 for stop in stops]
    pieces = zip([0, *stops], stops, shares, strict=False)
    return [
        ((stop - start) / round(count * share), round(count * share), stop in TIMES) for start, stop, share in pieces
    ]
