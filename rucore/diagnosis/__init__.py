"""Explain a search to its user: the verdict in words, notes, fixes, and what costs pa."""
