"""What is measured, and its interval."""
