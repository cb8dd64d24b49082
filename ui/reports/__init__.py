"""Results as tables and term sheets, for the window and the commands alike."""
