"""Corpora, tagged or not, as they are published and as people save them.

`detection` finds a text's layout from its first lines. Each layout (`inline`, `columns`, `trees`) turns
lines into words, tags and sentence ends. `parsing` gathers those into sentences, and `sources` does so
for a file or a folder.
"""

from xlhmm.reading.corpus.detection import FORMATS, KnownWords, Request
from xlhmm.reading.corpus.parsing import parse_corpus
from xlhmm.reading.corpus.sources import read_corpus, read_sentences, read_untagged
from xlhmm.reading.corpus.writing import write_corpus

__all__ = [
    "FORMATS",
    "KnownWords",
    "Request",
    "parse_corpus",
    "read_corpus",
    "read_sentences",
    "read_untagged",
    "write_corpus",
]
