"""The dCRT is valid in finite samples. The paper recalls this, and gives it no number."""
