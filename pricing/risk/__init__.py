"""Sensitivities, hedges and scenarios."""
