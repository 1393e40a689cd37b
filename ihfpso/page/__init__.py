"""The planner's page: a local server, and the workspace in which it keeps data and plans.

It holds no scheduling logic. It calls the live solve and the questions, as the commands do.
"""
