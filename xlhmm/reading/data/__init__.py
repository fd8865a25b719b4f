"""Finding the observations in a table that `parsing` has read. Turning them into symbols is `Alphabet`'s work.

`sequences` takes them from the column that `columns` chooses, or from the rows that `wide` trims. `subjects` parts a
column into sequences, and `order` puts each in order of time. `gaps` and `marks` find what is missing.
"""
