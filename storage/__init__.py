"""The SQLite book, and files in and out."""
