"""Runs on every change: the navigation, then the page that the address names."""

from pages.ui.render import theme
from pages.ui.serving import crowd, startup

with crowd.admitted():
    theme.apply()
    startup.load_libraries()

    from pages.ui.render import menu

    menu.run()
