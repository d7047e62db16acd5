"""`papers`: the source papers, recomputed. Their wrong formulas live here, and nowhere in `analytic`."""
