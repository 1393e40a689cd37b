"""The time that a comparison takes: python benchmarks/studies.py"""

import time

from common import fastest

import ihfpso

paper = fastest(lambda: ihfpso.compare(ihfpso.valve_shop(8, seed=1), workers=1), repeats=3)
print(f"the paper's 50 runs on one core: {paper:.2f} s")

shops, seconds, makespans = [ihfpso.valve_shop(32, seed=seed) for seed in range(15)], [], []
for workers in (1, 2):
    began = time.perf_counter()
    makespans.append(ihfpso.compare(shops, workers=workers).runs["makespan"])
    seconds.append(time.perf_counter() - began)
assert makespans[0] == makespans[1]
print(f"750 runs: {seconds[0]:.1f} s on one worker, {seconds[1]:.1f} s on two with Ray's start")
print(f"ratio {seconds[0] / seconds[1]:.2f}")
