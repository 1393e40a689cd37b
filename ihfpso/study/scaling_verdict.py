"""What more cores bought, in plain sentences."""

from ihfpso.errors import counted
from ihfpso.study.records import ScalingDesign
from ihfpso.study.scaling_tables import Tables, amount
from ihfpso.study.time_to_target import TargetRow, TimeRow


def verdicts(tables: Tables, design: ScalingDesign) -> list[str]:
    """One for each shop. They speak of the hybrid if it took part, since that is what users run."""
    algorithm = "hybrid" if "hybrid" in design.algorithms else design.algorithms[0]
    longest: dict[str, list[TimeRow]] = {}
    for row in tables.get("time", ()):
        assert isinstance(row, TimeRow)
        if (row.algorithm, row.iterations) == (algorithm, design.iterations):
            longest.setdefault(row.instance, []).append(row)
    targets = {
        (row.instance, row.cores): row
        for row in tables.get("target", ())
        if isinstance(row, TargetRow) and row.algorithm == algorithm
    }
    found = []
    for shop, rows in longest.items():
        rows.sort(key=lambda row: row.cores)
        if len(rows) > 1:
            found.append(_verdict(rows[0], rows[-1], targets[shop, rows[-1].cores], design))
    return found


def _verdict(few: TimeRow, many: TimeRow, target: TargetRow, design: ScalingDesign) -> str:
    opening = f"On {few.instance}," + (f" for {few.algorithm}," * (len(design.algorithms) > 1))
    fewer, before = counted(few.cores, "core"), amount(few.value, few.unit)
    if few.gap == 0:
        return (
            f"{opening} {fewer} reached the lower bound on {design.measure}, {before}, "
            "so more cores had nothing to gain."
        )
    if many.value == few.value:
        change = f"left the mean {design.measure} at the {before} of {fewer}"
    else:
        verb = "cut" if many.value < few.value else "raised"
        change = (
            f"{verb} the mean {design.measure} from {before} on {fewer} to "
            f"{amount(many.value, many.unit)}{_by_how_much(few.value, many.value)}"
        )
    sentences = [
        f"{opening} {counted(many.cores, 'core')} {change}, with the same work on each core.",
        _against_luck(few, many, design.runs),
        _sooner(target, fewer),
    ]
    return " ".join(filter(None, sentences))


def _by_how_much(before: float, after: float) -> str:
    """Lateness may be 0 or negative, and a share of that means nothing."""
    if before <= 0 or after < 0:
        return ""
    if after > 2 * before:
        return f" ({after / before:,.1f} times as much)"
    return f" ({abs(after / before - 1):.1%} {'less' if after < before else 'more'})"


def _against_luck(few: TimeRow, many: TimeRow, runs: int) -> str:
    if many.value == few.value:
        return ""
    if runs == 1:
        return "With one run a point, that may be luck."
    if many.worst < few.best or many.best > few.worst:
        side = "better" if many.value < few.value else "worse"
        return f"Each of {runs} seeds did {side} than every seed on {counted(few.cores, 'core')}."
    return "The seeds' ranges overlap, so that may be luck."


def _sooner(target: TargetRow, fewer: str) -> str:
    # The time of an oversubscribed point is that of the machine, and not of its cores.
    if target.speed_up is None or target.oversubscribed:
        return ""
    if round(target.speed_up, 1) <= 1:
        pace = "no sooner"
    else:
        pace = f"{'at least ' * target.at_least}{target.speed_up:.1f} times as fast"
    caveat = ", as projected from islands that took turns on one" * target.projected
    return f"The {target.cores} cores matched the best mean of {fewer} {pace}{caveat}."
