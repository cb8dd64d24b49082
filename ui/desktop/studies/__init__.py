"""The views that work from histories."""
