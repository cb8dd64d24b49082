"""The views of options and volatilities."""
