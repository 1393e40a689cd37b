"""Compare a force rule of your own with the paper's. Add `2` to run on two Ray workers."""

import sys

import ihfpso


def follow_the_mean(swarm: ihfpso.Generation) -> ihfpso.Push:
    """PSO with a third, fading pull towards the mean of all personal bests."""
    own = swarm.random() * (swarm.personal_best - swarm.position)
    best = swarm.random() * (swarm.global_best - swarm.position)
    mean = swarm.random() * (swarm.personal_best.mean(axis=0) - swarm.position)
    pull = swarm.settings.pull * (own + best) + (1 - swarm.progress) * mean
    return ihfpso.Push(swarm.inertia * swarm.velocity + pull)


if __name__ == "__main__":
    workers = int(sys.argv[1]) if len(sys.argv) > 1 else 1
    algorithms = ["pso", "ihfpso", follow_the_mean]
    print(ihfpso.compare(ihfpso.valve_shop(8), algorithms=algorithms, runs=5, workers=workers))
