"""The model: instance, schedule, checker, lower bounds and generators."""
