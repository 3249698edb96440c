"""Opens a page in Chromium, without a network."""

import shutil

import pytest

from .command import finish, started

needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")


def chromium(page, *actions):
    """What the browser prints."""
    flags = ("--headless", "--no-sandbox", "--disable-gpu", "--window-size=1600,1000")
    offline = ("--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND")
    profile = f"--user-data-dir={page.parent}/user"
    with started("chromium", *flags, *offline, profile, *actions, page.as_uri()) as browser:
        return finish(browser).out
