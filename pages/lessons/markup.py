"""A lesson's Markdown and LaTeX as HTML, in which nothing from the file can run or load."""

import html
import re
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

_MATH_TAG = re.compile(r"m(ath|[inos]|row|text|space|frac|sqrt|root|style|padded|phantom|enclose)")
_MATH_SCRIPT_TAG = re.compile(r"m(sub|sup|subsup|under|over|underover|table|tr|td)")
_MATH_ATTRIBUTES = {
    *("display", "displaystyle", "mathvariant", "stretchy", "fence", "form", "accent"),
    *("width", "lspace", "rspace", "minsize", "maxsize", "linethickness", "columnalign"),
}
_CHARACTER = re.compile(r"&#x[0-9A-Fa-f]+;")


def _mathml(element: Element) -> str:
    """Written out here, since the converter's own text would let \\text{<b>} through as a tag."""
    is_known = _MATH_TAG.fullmatch(element.tag) or _MATH_SCRIPT_TAG.fullmatch(element.tag)
    tag = element.tag if is_known else "mrow"
    kept = {name: value for name, value in element.items() if name in _MATH_ATTRIBUTES}
    attributes = "".join(f' {name}="{html.escape(value)}"' for name, value in kept.items())
    text = html.escape(_CHARACTER.sub(lambda match: html.unescape(match[0]), element.text or ""))
    return f"<{tag}{attributes}>{text}{''.join(map(_mathml, element))}</{tag}>"


def _formula(latex: str, options: dict[str, Any]) -> str:
    display = "block" if options["display_mode"] else "inline"
    try:
        return _mathml(convert_to_element(latex, display=display))
    except Exception:  # the converter has a class of its own for each kind of mistake
        return f"<code>{html.escape(latex)}</code>"


_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .enable(["table", "strikethrough"])
    .disable(["image", "reference"])
    .use(dollarmath_plugin, renderer=_formula, allow_labels=False, double_inline=True)
)
_MARKDOWN.validateLink = lambda url: bool(re.match(r"https?://|/", url))  # type: ignore[method-assign]


@lru_cache(maxsize=2048)
def paragraphs(text: str) -> str:
    return _MARKDOWN.render(text)


def one_line(text: str) -> str:
    return _MARKDOWN.renderInline(text)
