"""Describing, writing, reading and computing spreadsheets. It knows nothing of hidden Markov models."""
