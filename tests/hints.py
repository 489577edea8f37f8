"""What a function says that it returns."""

import typing

import plotly.graph_objects as go


def return_hint(function):
    # The library imports Plotly for type checkers only, so its name must be supplied.
    return typing.get_type_hints(function, localns={"go": go}).get("return")
