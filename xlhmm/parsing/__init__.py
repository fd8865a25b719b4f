"""Numbers, dates, gaps in time, tables, printed lists and FASTA. Nothing here knows of HMMs.

Data files, pasted grids, pairs and rosters all go through `dialects.TableReader`. The caller says what a value looks
like and which headings it knows. The reader then cuts the text at each separator in turn.

1. `shape` finds the usual row, and tells whether another row is like it.
2. `finding` takes each run of like rows as a table, and `headers` finds the line that names its columns.
3. `dialects.Merit` ranks the separators by how well they explain the text. If the best ones lead to different
   results, the user is asked.

When a file is misread, prefer a question to a new rule. Add its style to `tests/styles.py`, and run
`benchmarks/styles.py`. Corpora keep their own finder, since a word may be a comma.
"""
