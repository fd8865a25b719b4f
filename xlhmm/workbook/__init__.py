"""The workbook: a plan of cells and formulas, the .xlsx made from it, and reading one back.

It computes no probability itself, and never imports the numpy reference.
"""
