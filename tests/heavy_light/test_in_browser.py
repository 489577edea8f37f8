"""The threshold moves in the browser, and a worst direction arrives from Distortion."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import PATIENCE, alerts, headlines, query, settle, visit

pytestmark = pytest.mark.browser


def hold_at_the_last_stop(tab):
    figure = tab.locator(".st-key-figure")
    grip = figure.locator(".slider-grip-rect")
    grip.hover()
    tab.mouse.down()
    last_stop = figure.locator(".slider-label-group").last.bounding_box()
    tab.mouse.move(last_stop["x"] + last_stop["width"] / 2, grip.bounding_box()["y"] + 10, steps=4)
    figure.get_by_text("256 heavy").wait_for()
    return figure.text_content()


def test_dragging_the_threshold_recounts_the_collisions_and_letting_go_sets_it(server, tab):
    visit(tab, server.url + "/heavy-light?heavy=2")
    dragged = hold_at_the_last_stop(tab)
    assert headlines(tab)[0] == query(tab)["heavy"] == "2"
    tab.mouse.up()
    expect(tab.get_by_test_id("stMetricValue").first).to_have_text("256", timeout=PATIENCE)
    settle(tab)
    assert query(tab)["heavy"] == "256"
    assert f"{headlines(tab)[1]} collide" in dragged


def test_dragging_cannot_change_a_locked_threshold(server, tab):
    visit(tab, server.url + "/heavy-light?heavy=2&lock=heavy")
    hold_at_the_last_stop(tab)
    tab.mouse.up()
    settle(tab)
    assert headlines(tab)[0] == query(tab)["heavy"] == "2"
    assert tab.get_by_text("moves the picture, not the numbers").is_visible()


def test_the_most_shrunk_direction_is_carried_here(server, tab):
    visit(tab, server.url + "/distortion?sketch=countsketch&matrix=spiked&d=32&r=64&p=2")
    tab.get_by_text("most shrunk in Heavy and light").click()
    tab.get_by_text("What happens to the few rows that matter most?").wait_for()
    settle(tab)
    assert query(tab)["direction"] == "carried"
    assert float(headlines(tab)[2].removeprefix("×")) < 0.1
    assert not alerts(tab)
