"""Text that stays text in HTML, LaTeX and CSV, and the mathematics inside it."""
