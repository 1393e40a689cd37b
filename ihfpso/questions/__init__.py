"""A planner's questions about a plan: why an order is late, when one can be promised, and what
would help."""
