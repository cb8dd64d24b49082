"""Options on rates and currencies, and their volatilities."""
