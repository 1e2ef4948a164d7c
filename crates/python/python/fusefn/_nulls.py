"""The error for a missing key or value."""

from ._native import Error


def null_error(role: str, row: int, state: str = "null") -> Error:
    name = "key" if role == "key" else "value"
    return Error(f"the {name} in row {row} is {state}: leave out the rows with nulls, or fill them")
