"""What a report says, worked out once for both of its formats."""
