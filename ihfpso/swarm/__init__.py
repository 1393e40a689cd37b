"""The matrix encoding, the five force rules and the phase switch."""
