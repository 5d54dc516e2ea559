"""Argument checks, arrays, immutability, pickles and optional extras: nothing of the QAP."""
