"""A lesson's text: Markdown with `{{after.kappa}}` placeholders."""

import re
from collections.abc import Mapping

from pages.lessons.conditions import NAME

_PLACEHOLDER = re.compile(rf"\{{\{{\s*({NAME})\s*\}}\}}")
# Doubled braces that LaTeX would not write, or a placeholder in single ones.
_MISWRITTEN = re.compile(r"\{\{[^{}]{0,40}\}*|\{\s*(?:before|after|result|setting)\.[^{}]*\}")


def placeholders(text: str) -> list[str]:
    if mistake := _MISWRITTEN.search(_PLACEHOLDER.sub("", text)):
        raise ValueError(f"{mistake[0]!r} is not a placeholder. Write one as {{{{after.kappa}}}}.")
    return _PLACEHOLDER.findall(text)


def fill(text: str, shown: Mapping[str, str]) -> str:
    return _PLACEHOLDER.sub(lambda match: shown[match[1]], text)
