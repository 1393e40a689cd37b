"""Replanning a shop with people, tools, loads, waits or work under way.

What has begun is read in `following` from the old plan, in `reported` from a progress report, or in
`exports` from the shop's own work in progress. `occupations` turns it into facts, and `keeping`
settles which waits and setups still bind. The other modules carry the old plan's future over.
"""
