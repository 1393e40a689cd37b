"""The package inside a zip file, as a zipapp or a wheel on the path has it."""

import json
import zipfile

import pytest

import ihfpso
from ihfpso.kernels.jit import cache_folder

SHOP = ihfpso.random_shop(12, 3)


@pytest.fixture
def zipped(root, tmp_path, spawn):
    """Runs a program that imports the package from a folder inside a zip file. Gives its output."""
    with zipfile.ZipFile(tmp_path / "app.zip", "w") as archive:
        for path in (root / "ihfpso").rglob("*"):
            if "__pycache__" not in path.parts:
                archive.write(path, "lib" / path.relative_to(root))

    def run(program, *arguments):
        prelude = "import sys; sys.path.insert(0, 'app.zip/lib')\n"
        out, err = spawn("-c", prelude + program, *arguments).communicate(timeout=200)
        assert out, err
        return out.strip()

    return run


def test_it_shares_the_kernels_of_a_plain_install(zipped):
    program = "import ihfpso.kernels.jit as jit; print(jit.__file__, jit.cache_folder())"
    assert zipped(program) == f"app.zip/lib/ihfpso/kernels/jit.py {cache_folder()}"


def test_it_solves_on_a_cluster_and_writes_its_page(zipped, cluster, tmp_path):
    ihfpso.write(SHOP, tmp_path / "shop.json")
    flags = ("--algorithm", "pso", "--iterations", 3, "--workers", 2, "--out", "run", "--json")
    program = "import ihfpso.cli.main as cli; cli.main()"
    summary = json.loads(
        zipped(program, "solve", "shop.json", *flags, "--address", cluster.address)
    )
    alone = ihfpso.solve(SHOP, algorithm="pso", iterations=3, islands=2, workers=1)
    assert summary["makespan"] == alone.makespan
    assert "chart/bars.js" in (tmp_path / "run/report.html").read_text()


def test_the_workers_of_an_embedded_ray_import_it_too(zipped, tmp_path):
    program = (
        "from ihfpso.runtime.connection import own_ray\n"
        "with own_ray(1):\n"
        "    import ray\n"
        "    file = ray.get(ray.remote(lambda: __import__('ihfpso').__file__).remote())\n"
        "print(file)"
    )
    assert zipped(program) == str(tmp_path / "app.zip/lib/ihfpso/__init__.py")
