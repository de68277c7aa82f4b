"""A process written out: formulas, LaTeX and worked steps."""
