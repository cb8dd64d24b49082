"""What was agreed and what was quoted, as frozen, validated values."""
