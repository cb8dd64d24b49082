"""The book through time: stored days, P&L between them, and what falls due."""
