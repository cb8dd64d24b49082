"""Conventions, samples and the theme."""
