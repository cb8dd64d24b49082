"""Credit default swaps, survival curves and structured credit."""
