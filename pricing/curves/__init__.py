"""From quotes to curves."""
