"""A shop with people, tools, loads or waits as a formula, for the prover and for CP-SAT alike.

A bound from it is true as long as the formula rules out no cost that a schedule can have.

Start at `encoding`. It takes the shop's data from `problem`, and the horizon from `times`. It makes
the `variables`, whose lengths come from `sequences`, and adds the rules in `work`, `routes` and
`resources`. A docstring that begins with "That" says what the returned literal means.
"""
