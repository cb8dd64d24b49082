"""The desk's SQLite file: trades, quotes, fixings and settings."""
