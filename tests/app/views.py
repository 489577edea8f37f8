from pages.ui.panels.spec import final_view

_views = {}


def finished_view(panel, settings):
    """A panel's last view, computed once for all the tests that want it."""
    key = (panel, settings.key)
    if key not in _views:
        _views[key] = final_view(panel, settings)
    return _views[key]
