"""What every page must do for a screen reader, a finger and a narrow screen."""

from axe_playwright_python.sync_playwright import Axe

DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 720}
FINGER_PX = 44

_SMALL_TARGETS = """px => [...document.querySelectorAll("button, select, [type=range]")]
  .filter(own => own.offsetParent && Math.min(own.offsetWidth, own.offsetHeight) < px)
  .map(own => own.outerHTML)"""
_OVERFLOW_PX = "() => document.documentElement.scrollWidth - document.documentElement.clientWidth"


def assert_accessible(page):
    """Run axe-core on the page as it stands: wide and light, then narrow and dark."""
    before = page.viewport_size
    options = {"resultTypes": ["violations"], "rules": {"target-size": {"enabled": True}}}
    for size, scheme in ((DESKTOP, "light"), (PHONE, "dark")):
        page.set_viewport_size(size)
        page.emulate_media(color_scheme=scheme)
        results = Axe().run(page, options=options | {"preload": False})
        assert not results.violations_count, results.generate_report()
        assert page.evaluate(_SMALL_TARGETS, FINGER_PX) == []
        assert page.evaluate(_OVERFLOW_PX) == 0
    page.set_viewport_size(before)
    page.emulate_media(color_scheme="null")
