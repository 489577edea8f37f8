import pytest

from pages.contents import find_page
from pages.ui.panels.links import Restrictions, read_link, write_link
from pages.ui.panels.settings import gather, settings_from

PAGE = find_page("distortion")
PANEL = PAGE.panels[0]


def opened(**query):
    link = read_link(PAGE, query)
    return gather(link.panel.options, link.values.__getitem__), link


def test_a_written_link_spells_out_defaults_and_uses_names():
    query = write_link(PANEL, settings_from(PANEL.options, {"sketch": "osnap", "p": 1.5}))
    expected = {"v": "1", "sketch": "osnap", "matrix": "cauchy", "n": "4096", "p": "1.5"}
    assert query.items() >= expected.items()
    assert {option.name for option in PANEL.options} | {"s"} <= query.keys()


@pytest.mark.parametrize(
    ("name", "text", "used"),
    [
        ("n", "1e12", "4096"),
        ("r", "abc", "128"),
        ("r", "", "128"),
        ("r", "12.5", "128"),
        ("p", "nan", "1"),
        ("p", "inf", "1"),
        ("seed", "-1", "0"),
        ("sketch", "nonesuch", "sparse-cauchy"),
        ("matrix", "Cauchy ", "cauchy"),
        ("view", "nonesuch", PANEL.name),
    ],
)
def test_a_bad_value_gets_a_notice_and_the_rest_is_kept(name, text, used):
    settings, link = opened(v="1", d="5", **{name: text})
    (notice,) = link.notices
    assert f"{name}={text}" in notice
    assert f"Using {name}={used} " in notice
    assert settings.d == 5


def test_numbers_may_be_written_in_any_form():
    settings, link = opened(n="1e3", r="64.0", p="2")
    assert (settings.n, settings.r, settings.p, link.notices) == (1000, 64, 2.0, [])


def test_an_unknown_setting_and_a_later_version_are_named():
    _, link = opened(v="2", colour="red")
    assert "v=2" in link.notices[0]
    assert "colour" in link.notices[1]


def test_a_link_made_with_an_upload_says_that_the_data_is_not_included():
    settings, link = opened(matrix="upload")
    assert settings.matrix == "cauchy"
    assert "not included" in link.notices[0]


def test_a_table_brings_its_own_size():
    settings, link = opened(matrix="engel", n="4096", d="8")
    assert (settings.n, settings.d, link.notices) == (235, 2, [])
    assert "n" not in write_link(PANEL, settings)


def test_controls_can_be_hidden_and_locked():
    _, link = opened(hide="n,d", lock="seed")
    assert link.restrictions == Restrictions(("n", "d"), ("seed",))
    assert [link.restrictions.hides(name) for name in ("n", "seed", "r")] == [True, False, False]
    assert [link.restrictions.fixes(name) for name in ("n", "seed", "r")] == [True, True, False]
    assert opened(lock="all")[1].restrictions.fixes("r")
