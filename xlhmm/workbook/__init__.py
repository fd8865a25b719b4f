"""A lesson as a plan of cells and formulas. It computes no probability itself, and never imports the reference."""
