"""The dockable panes."""
