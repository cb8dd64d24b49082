"""The views of credit."""
