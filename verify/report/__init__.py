"""HTML, LaTeX and figures, drawn from saved evidence alone."""
