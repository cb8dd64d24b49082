"""The views of counterparties and their exposure."""
