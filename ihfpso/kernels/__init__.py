"""Compiled decoders and moves: arrays in, arrays out."""
