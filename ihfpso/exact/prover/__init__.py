"""Our own prover, which settles a small shop before CP-SAT would have loaded."""
