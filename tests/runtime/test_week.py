import ihfpso


def test_a_week_on_two_workers_equals_the_run_in_one_process(cluster):
    shop, work = ihfpso.week_shop(120), {"iterations": 30, "islands": 2}
    on_ray = ihfpso.solve(shop, address=cluster.address, workers=2, **work)
    alone = ihfpso.solve(shop, workers=1, **work)
    assert (on_ray.workers, on_ray.stop_reason) == (2, "iterations")
    assert (on_ray.value, on_ray.schedule.to_arrow()) == (alone.value, alone.schedule.to_arrow())
