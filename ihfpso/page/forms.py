"""Taking values out of what the page has sent, which may be anything."""

from typing import Any

from ihfpso.errors import InputError

Form = dict[str, Any]
_LONGEST_TEXT = 500


def texts_of(given: object, keys: tuple[str, ...]) -> dict[str, str]:
    """Those that are filled in."""
    if not isinstance(given, dict) or not all(isinstance(given.get(key, ""), str) for key in keys):
        raise InputError("the page sent something that is not a form")
    if any(len(given.get(key, "")) > _LONGEST_TEXT for key in keys):
        raise InputError(f"a text is longer than {_LONGEST_TEXT} characters")
    return {key: given[key].strip() for key in keys if given.get(key, "").strip()}


def text_in(form: object, key: str) -> str:
    """Empty if it is not filled in."""
    return texts_of(form, (key,)).get(key, "")


def number_in(form: Form, key: str, beyond: int) -> int:
    if type(number := form.get(key)) is not int or not 0 <= number < beyond:
        raise InputError(f"the page sent no valid {key}")
    return number
