"""Structuring around a bond, and the tabs that take a swap apart."""
