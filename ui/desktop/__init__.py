"""The window, its panes and widgets, and the engine thread."""
