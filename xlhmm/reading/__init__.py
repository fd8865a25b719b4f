"""From files to a `Lesson`: lesson files, data files, tagged corpora and saved workbooks."""
