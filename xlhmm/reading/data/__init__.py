"""Finding the observations in a data file, as written. Turning them into symbols is `Alphabet`'s work.

`text` makes rows of cells, `table` finds the table among them, and `sequences` takes the observations from the
column that `columns` chooses or from the rows that `wide` trims. `fasta` and `lists` read files that are no table.
"""
