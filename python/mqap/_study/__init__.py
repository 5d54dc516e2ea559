"""Resumable experiments, and the directories that hold their runs."""
