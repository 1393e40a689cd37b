"""Readers and writers, and the run folder."""
