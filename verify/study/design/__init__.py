"""What is simulated: the grid of settings, solved for or read from a file."""
