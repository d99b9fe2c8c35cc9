"""Presenting an evidence file as a web page or a LaTeX appendix. Nothing here simulates."""
