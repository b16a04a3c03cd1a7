"""Judges other implementations: the rounding-error bound, traces, test vectors, debugging."""
