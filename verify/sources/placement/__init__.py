"""Where the body lies among a solver's coordinates."""
