"""Training a part-of-speech tagger on real text, scoring it, and reporting its errors."""
