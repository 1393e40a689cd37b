"""Lower bounds, in exact integer arithmetic. A bound above the optimum is our worst fault."""
