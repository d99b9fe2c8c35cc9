"""Running the gate's checks together, on every core, with the most decisive work first."""
