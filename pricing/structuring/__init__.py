"""Quoting and structuring for clients."""
