"""Evaluating a workbook's formulas, and comparing every computed cell with the reference."""
