"""Text from a lesson file stays text."""

from html.parser import HTMLParser

import pytest

from pages.lessons.markup import paragraphs


def elements(text):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(paragraphs(text))
    return found


def test_emphasis_mathematics_and_web_links_are_rendered():
    found = elements(r"**Bold**, $a<b^2$, [notes](https://example.org/a) and [a page](/limits)")
    assert {"strong", "math", "msup"} <= {tag for tag, _ in found}
    assert [more["href"] for tag, more in found if tag == "a"] == [
        "https://example.org/a",
        "/limits",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "<b id=a>b</b>",
        "![a](other:b.png)",
        "[a](other:b) <other:b>\n\n[c]: other:d\n\n[c]",
        r"$\text{<b id=a>}$",
        r"$\text{&#x3C;b id=a&#x3E;}$",
        r"$\href{other:b}{x} \style{color:red}{y} \class{a}{z}$",
        r"$\frac{<b id=a>$",
    ],
)
def test_nothing_else_becomes_an_element_or_an_address(text):
    found = elements(text)
    assert not {tag for tag, _ in found} & {"a", "b", "img"}
    assert not {name for _, more in found for name in more} & {"id", "href", "src", "style"}
