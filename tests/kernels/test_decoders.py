import os

import numpy as np
import pytest
from reference import PlainShop, any_shop

import ihfpso
from ihfpso.kernels.flow.batch import batch_for
from ihfpso.kernels.flow.lanes import LANES
from ihfpso.kernels.flow.permutations import decode_batch, decode_permutation
from ihfpso.kernels.flow.tables import (
    blank_plan,
    has_only_durations,
    mirrored,
    mirrored_plan,
    tables_of,
    time_plan,
)
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.swarm.encoding import FlowEncoding, GeneralEncoding


def assert_orders_agree(shop, seed, wide=False, pinned=False):
    rng, plain, tables = np.random.default_rng(seed), PlainShop(shop), tables_of(shop)
    narrow, batch = batch_for(tables, 2**40 if wide else shop.horizon // shop.grain)
    orders = np.array([rng.permutation(len(shop.jobs)) for _ in range(LANES)], np.int32)
    pins = np.repeat(batch.pins[None], LANES, axis=0)
    for lane in [*[slice(None)] * len(shop.jobs), *range(LANES)] * pinned:
        stage, job = rng.integers(batch.pins.shape)
        pins[lane, stage, job] = machine = rng.choice([-1, *plain.able(job, plain.stages[stage])])
        if lane == slice(None):
            batch.pins[stage, job] = machine
        else:
            batch.repin[:, lane] = stage, job, machine
    batch.job[:] = orders.T
    decode_batch(narrow, batch, pinned)
    expected = [plain.decode_permutation(o, p.tolist()) for o, p in zip(orders, pins, strict=True)]
    assert [int(makespan) * shop.grain for makespan in batch.makespan] == expected
    plan = blank_plan(tables)
    assert decode_permutation(tables, orders[0], pins[0], plan) * shop.grain == expected[0]
    assert time_plan(tables, plan) * shop.grain == expected[0]


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize("pinned", [False, True])
def test_job_orders_decode_as_in_plain_python(wide, pinned):
    for seed in range(150):
        assert_orders_agree(any_shop(seed, most_machines=7), seed, wide, pinned)


@pytest.mark.parametrize("jobs", [1, 31, 32, 33, 64, 65, 300])
def test_job_counts_around_the_shuffled_lookup(jobs):
    for seed in range(8):
        assert_orders_agree(any_shop(seed, jobs=jobs), seed, pinned=seed % 2 == 1)


@pytest.mark.parametrize("longest", [10**7, 2 * 10**8, 2**31, 10**15])
def test_long_times(longest):
    for seed in range(25):
        assert_orders_agree(any_shop(seed, most_jobs=6, longest=longest), seed)


@pytest.mark.slow
def test_more_jobs_than_sixteen_bits_count():
    shop = ihfpso.random_shop(70_000, 2, 2)
    narrow, batch = batch_for(tables_of(shop), shop.horizon)
    batch.job[:] = np.arange(70_000)[:, None]
    decode_batch(narrow, batch, False)
    assert set(batch.makespan) == {PlainShop(shop).decode_permutation(range(70_000))}


def test_a_plan_found_in_the_mirror_is_as_long_in_the_shop():
    for seed in range(150):
        if not has_only_durations(tables_of(shop := any_shop(seed))):
            continue
        mirror = mirrored(tables_of(shop))
        narrow, batch = batch_for(mirror, shop.horizon)
        order, plan = np.arange(len(shop.jobs), dtype=np.int32), blank_plan(mirror)
        batch.job[:] = order[:, None]
        decode_batch(narrow, batch, False)
        assert decode_permutation(mirror, order, batch.pins, plan) == batch.makespan[0]
        schedule = schedule_of(shop, mirrored_plan(mirror, plan))
        assert schedule.makespan_ticks == batch.makespan[0] * shop.grain
        assert ihfpso.check(shop, schedule) == []


@pytest.mark.parametrize("longest", [None, 10**15])
def test_matrices_decode_as_in_plain_python(longest):
    for seed in range(100):
        shop, rng = any_shop(seed, most_jobs=20, longest=longest), np.random.default_rng(seed)
        encoding, plain = FlowEncoding(tables_of(shop)), PlainShop(shop)
        # Coarse positions bring ties and the walls into play.
        positions = rng.uniform(-0.5, 0.5, (19, encoding.size)).round(1 if seed % 2 else 12)
        matrices = encoding.entries(positions).reshape(19, len(shop.stages), -1).tolist()
        expected = [plain.decode_matrix(matrix) for matrix in matrices]
        assert (encoding.costs(positions) * shop.grain).tolist() == expected
        assert schedule_of(shop, encoding.plan(positions[5])).makespan_ticks == expected[5]


def test_the_general_engine_decodes_matrices_as_the_fast_path_does():
    for seed in range(200):
        shop, rng = any_shop(seed, most_jobs=20), np.random.default_rng(seed)
        flow, general = FlowEncoding(tables_of(shop)), GeneralEncoding(Evaluator(shop))
        positions = rng.uniform(-0.5, 0.5, (5, flow.size)).round(1 if seed % 2 else 12)
        of_operations = positions[:, shop.by_stage.visits.T.ravel()]
        assert general.costs(of_operations).tolist() == flow.costs(positions).tolist(), seed


def test_a_matrix_worked_by_hand():
    shop = ihfpso.from_arrays([[2, 5, 9], [3, 1, 4], [1, 6, 2]], [1, 2])
    encoding = FlowEncoding(tables_of(shop))
    position = np.array([0.2, -0.3, 0.4, -0.4, 0.1, 0.3])
    assert encoding.entries(position) == pytest.approx([1.7, 1.2, 1.9, 2.2, 3.2, 3.6])
    rows = schedule_of(shop, encoding.plan(position)).to_arrow().to_pydict()
    assert list(zip(rows["job"], rows["machine"], rows["end"], strict=True)) == [
        ("2", "1", 3), ("1", "1", 5), ("3", "1", 6), ("1", "2", 10), ("2", "3", 7), ("3", "3", 9),
    ]  # fmt: skip


def test_a_cpu_without_avx512_decodes_alike(spawn, root):
    plain_cpu = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    chosen = "job_orders_decode or shuffled_lookup or matrices_decode"
    child = spawn("-m", "pytest", "-q", __file__, "-k", chosen, env=plain_cpu, cwd=root)
    out, _ = child.communicate(timeout=300)
    assert child.returncode == 0, out
