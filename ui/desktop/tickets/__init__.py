"""The one ticket frame, and what each product declares for it."""
