from ihfpso.islands.messages import EpochReport, Walk
from ihfpso.islands.selection import replacements


def reports(*walks):
    return [
        EpochReport(island, None, None, [], 0, walk=walk and Walk(*walk, cost=0, here=island))
        for island, walk in enumerate(walks)
    ]


def sources(walks):
    return {island: walk.here for island, walk in walks.items()}


def test_the_better_walks_replace_the_worse_in_turn():
    scores = [("sweep", score) for score in (7, 3, 9, 4, 8, 5)]
    assert sources(replacements(reports(*scores), surviving=0.3)) == {5: 1, 0: 3, 4: 1, 2: 3}


def test_only_walks_of_one_kind_compete():
    walks = reports(("sweep", 1), ("permutation", 9), None, ("permutation", 8))
    assert sources(replacements(walks, surviving=0.25)) == {1: 3}
