"""What a counterparty may come to owe the desk, and what that costs."""
