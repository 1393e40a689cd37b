"""Writing the routes of a JSON shop: each step, with its times and its rules."""

from functools import cache, partial

from ihfpso.io.shops.json_step_rules import RULES_OF_LOADS, STEP_RULES
from ihfpso.io.shops.json_text import Keys, object_of, quoted
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.instance import Instance
from ihfpso.shop.parts import PARTS
from ihfpso.shop.ticks import to_text


class RouteWriter:
    """It holds the shop's arrays as lists, from which a few values come many times faster."""

    def __init__(self, shop: Instance) -> None:
        self._shop, own = shop, shop.operations
        self._first_choice, self._machine = own.first_choice.tolist(), own.machine.tolist()
        self._machine_names = list(map(quoted, shop.machines))
        self._takes_loads = [bool(rules.load) for rules in shop.rules_of_machines]
        extras = {part.json_key: getattr(own, part.name) for part in PARTS if len(part.axes) == 2}
        self._times = {
            key: times.tolist()
            for key, times in {"times": own.processing, **extras}.items()
            if times is not None
        }
        self._rules = {key: getattr(own.rules, key).tolist() for key in STEP_RULES if own.rules}
        self._time_text = cache(partial(to_text, decimals=shop.decimals))
        self._rules_text = cache(self._step_rules)  # many steps have the same

    def route(self, job: int) -> str:
        return "[" + ",".join(f"\n   {self._step(at)}" for at in self._shop.route_of(job)) + "]"

    def _step(self, operation: int) -> str:
        own = self._shop.operations
        choices = slice(self._first_choice[operation], self._first_choice[operation + 1])
        machines = tuple(self._machine[choices])
        keys = {} if own.step is None else {"step": quoted(own.step_name(operation))}
        keys["stage"] = quoted(self._shop.stages[own.stage[operation]])
        for key, times in self._times.items():
            pairs = zip(machines, times[choices], strict=True)
            if said := {at: self._time_text(time) for at, time in pairs if time or key == "times"}:
                keys[key] = self._by_machine(said)
        rules = tuple([tuple(values[choices]) for values in self._rules.values()])
        return object_of(keys | self._rules_text(machines, rules))

    def _by_machine(self, texts: dict[int, str]) -> str:
        pairs = [f"{self._machine_names[machine]}: {text}" for machine, text in texts.items()]
        return "{" + ", ".join(pairs) + "}"

    def _step_rules(self, machines: tuple[int, ...], rules: tuple[tuple[int, ...], ...]) -> Keys:
        """`rules` has each rule's value on each machine. A rule is said once, if it is the same on
        all the machines for which it can hold."""
        loading, keys = tuple(at for at in machines if self._takes_loads[at]), {}
        for key, values in zip(self._rules, rules, strict=True):
            # A size that is left out would be read as one piece.
            texts = {
                machine: self._rule_text(key, value)
                for machine, value in zip(machines, values, strict=True)
                if value != UNSET or (key == "size" and machine in loading)
            }
            is_everywhere = tuple(texts) == (loading if key in RULES_OF_LOADS else machines)
            if is_everywhere and len(set(texts.values())) == 1:
                keys[key] = texts.popitem()[1]
            elif texts:
                keys[key] = self._by_machine(texts)
        return keys

    def _rule_text(self, key: str, value: int) -> str:
        shop = self._shop
        if value == UNSET:
            return "null"
        if key in ("tool", "recipe"):
            return quoted(shop.tools[value].name if key == "tool" else shop.recipes[value])
        return to_text(value, shop.size_decimals if key == "size" else shop.decimals)
