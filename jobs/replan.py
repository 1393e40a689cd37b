"""`ihfpso replan` for `ray job submit --working-dir .`, on nodes that lack the package."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from ihfpso.cli.main import main

main(["replan", *sys.argv[1:]])
