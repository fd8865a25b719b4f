"""The release. A workbook records the one that built it."""

__version__ = "0.3.0.dev0"
