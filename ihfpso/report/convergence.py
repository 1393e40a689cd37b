"""The curve of the best value against the search's time."""

from ihfpso.io.run_folder import SavedRun
from ihfpso.report.headline import objective_title
from ihfpso.report.html import Markup, tag

_RIGHT, _HIGH, _LOW = 880, 16, 210
_DIGIT = 8  # pixels


def _label(text: str, x: float, y: float, anchor: str = "end") -> Markup:
    return tag("text", text, x=x, y=y, text_anchor=anchor)


def _floor(values: list[float], bound: float, is_makespan: bool) -> float:
    """Where the scale ends: at the bound, unless that is so far off as to flatten the curve."""
    gained = values[0] - values[-1]
    if is_makespan or values[-1] - bound <= 3 * gained or not gained:
        return bound
    return values[-1]


def convergence(run: SavedRun) -> Markup:
    shop, seconds = run.schedule.instance, run.history["seconds"]
    values = run.history["value" if "value" in run.history else "makespan"]
    bound, end = run.record["lower_bound"], max(seconds[-1], 1e-3)
    floor = _floor(values, bound, shop.objective == "makespan")
    top = max(values[0], floor + 1e-9)
    if shop.objective == "makespan":
        top = max(top, floor * 1.001)
    elif values[0] == floor:
        top = floor + 1
    scale = [f"{value:.12g}" for value in (top, floor)]
    left = max(70, _DIGIT * max(map(len, scale)) + 6)

    def x(second: float) -> float:
        return round(left + (_RIGHT - left) * second / end, 1)

    def y(value: float) -> float:
        return round(_LOW - (_LOW - _HIGH) * (value - floor) / (top - floor), 1)

    steps = "".join(f"H{x(s)}V{y(value)}" for s, value in zip(seconds, values, strict=True))
    parts = [tag("path", d=f"M{left} {_HIGH}V{_LOW + 8}H{_RIGHT}", class_="axis")]
    if floor == bound:
        parts.append(tag("path", d=f"M{left} {_LOW}H{_RIGHT}", class_="guide"))
        parts.append(_label("lower bound", (left + _RIGHT) / 2, _LOW - 5, "middle"))
    parts += [
        tag("path", d=f"M{x(seconds[0])} {y(values[0])}{steps}", class_="curve"),
        _label(scale[0], left - 6, _HIGH + 4),
        _label(scale[1], left - 6, _LOW + 4),
        _label(f"{values[-1]:.12g}", _RIGHT, max(12, y(values[-1]) - 6)),
        *(
            _label(f"{float(f'{end * k / 5:.2g}'):g} s", x(end * k / 5), _LOW + 26, "middle")
            for k in range(6)
        ),
    ]
    words = f"The best {objective_title(shop).lower()} as the search went on."
    if shop.objective == "late-jobs":
        words = f"The {objective_title(shop).lower()} of the best plan as the search went on."
    if 2 in run.history["phase"]:
        switch = seconds[run.history["phase"].index(2)]
        parts.append(tag("path", d=f"M{x(switch)} {_HIGH}V{_LOW}", class_="guide switch"))
        side = (5, "start") if switch < end / 2 else (-5, "end")
        parts.append(_label("phase switch", x(switch) + side[0], _HIGH + 26, side[1]))
        words += f" The swarm stagnated after {switch:.2g} s, and began its second phase."
    elif run.record["algorithm"] in ("hybrid", "ihfpso"):
        words += " The run ended before the swarm's phase switch."
    chart = tag("svg", *parts, viewBox="0 0 910 245", role="img", aria_label="Convergence curve")
    return tag(
        "section",
        tag("h2", "Convergence"),
        tag("p", words),
        chart,
        class_="extra",
        id="convergence",
    )
