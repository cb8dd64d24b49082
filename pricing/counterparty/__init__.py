"""What a counterparty may come to owe, and what that costs."""
