"""Swaps, forwards and futures, compiled to terms."""
