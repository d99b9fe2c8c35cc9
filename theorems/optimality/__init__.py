"""Local power and optimality of the GCM test."""
