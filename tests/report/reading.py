"""Reading what a report shows in the browser."""

import re


def corners(page, train):
    """The points of a train's line, in the window's pixels."""
    page.locator(".graph").first.scroll_into_view_if_needed()
    box = page.locator(".graph").first.bounding_box()
    path = page.get_attribute(f'.graph [data-train="{train}"]', "d")
    return [(box["x"] + float(x), box["y"] + float(y)) for x, y in re.findall(r"[ML](\S+) ([\d.]+)", path)]


def tooltip_between(page, start, end):
    page.mouse.move((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
    return page.inner_text("#tooltip")


def figures(page):
    return dict(
        zip(*(page.locator(f".figures {tag}").all_text_contents() for tag in ("dt", "dd")), strict=True)
    )


def cells(page, section):
    return [row.locator("td").all_inner_texts() for row in page.locator(f"{section} tbody tr").all()]


def hours(page):
    return sorted(set(page.locator(".graph .times text").all_text_contents()))
