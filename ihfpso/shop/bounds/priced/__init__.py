"""A Lagrangian bound on sums over the jobs, from prices on the time of the bottlenecks."""
