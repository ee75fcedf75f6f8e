"""Checks that a page of the console is readable on each kind of screen."""

import os
import pathlib

FIND_PROBLEMS = (pathlib.Path(__file__).parent / "layout.js").read_text()
PHONE = {"width": 390, "height": 844}
DESKTOP = {"width": 1280, "height": 800}


def layout_problems(page):
    """Lists overlapping boxes, sideways scrolling and faint text."""
    return page.evaluate(FIND_PROBLEMS)


def wait_for_refresh(page):
    """Returns once a whole refresh has been drawn. Each starts by reading the clock."""
    for _ in range(2):
        page.wait_for_event("request", lambda request: "/api/clock" in request.url)


def expect_readable(page, name):
    """Checks the open page on a phone and a desktop, in light and in dark mode.

    With SCREENSHOTS set to a folder, it saves a picture of each there.
    """
    problems = []
    for size in [PHONE, DESKTOP]:
        page.set_viewport_size(size)
        wait_for_refresh(page)
        for scheme in ["dark", "light"]:
            page.emulate_media(color_scheme=scheme)
            screen = f"{name}-{size['width']}-{scheme}"
            if folder := os.environ.get("SCREENSHOTS"):
                page.screenshot(path=f"{folder}/{screen}.png", full_page=True)
            problems += [f"{screen}: {problem}" for problem in layout_problems(page)]
    assert not problems, "\n".join(problems)
