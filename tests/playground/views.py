"""A scene's view and headlines, without a browser."""

from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import final_view


def view_of(panel, **changes):
    return final_view(panel, settings_from(panel.options, changes))


def headlines(panel, **changes):
    return {headline.name: headline.value for headline in view_of(panel, **changes).headlines}
