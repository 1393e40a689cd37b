"""Keeping the last few of something that takes a while to make."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Recent(Generic[Value]):
    """Any thread may ask, and what two ask for at once is made only once."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.RLock()
        self._kept = OrderedDict[Hashable, Value]()

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        with self._lock:
            self.put(key, value := self._kept[key] if key in self._kept else make())
            return value

    def put(self, key: Hashable, value: Value) -> None:
        with self._lock:
            self._kept[key] = value
            self._kept.move_to_end(key)
            if len(self._kept) > self._most:
                self._kept.popitem(last=False)
