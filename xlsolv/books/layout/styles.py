"""The house style, as XlsxWriter format properties."""

from collections.abc import Mapping
from typing import Any

Style = Mapping[str, Any]

NAVY, GREY, RULE = "#1F3864", "#595959", "#D0D5DD"

PLAIN: Style = {}
TITLE: Style = {"bold": True, "font_size": 16, "font_color": NAVY}
HEADING: Style = {"bold": True, "font_size": 12, "font_color": NAVY}
NOTE: Style = {"font_size": 9, "font_color": GREY}
HEADER: Style = {
    "bold": True,
    "font_color": "#FFFFFF",
    "bg_color": NAVY,
    "text_wrap": True,
    "valign": "vcenter",
}
SECTION: Style = {"bold": True, "font_color": NAVY, "bg_color": "#E4E9F2"}
RULED: Style = {"bottom": 1, "bottom_color": RULE, "valign": "vcenter"}
WRAPPED: Style = {**RULED, "text_wrap": True}
TYPED: Style = {"font_color": "#0000FF"}
INPUT: Style = {**RULED, **TYPED, "bg_color": "#FFF9E5"}
"""The one style for cells to type in."""
GOOD: Style = {"bold": True, "font_color": "#1E5631", "bg_color": "#E6F2E6"}
ALARM: Style = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#B3261E"}
WARNING: Style = {"font_color": "#9A3412"}
CODE: Style = {**RULED, **NOTE, "align": "center"}
LARGE: Style = {"bold": True, "font_size": 14, "font_color": NAVY}
LOOKS: Mapping[str, tuple[Style, float]] = {
    "plain": (PLAIN, 1),
    "small": ({"font_size": 10}, 0.9),
    "company": (TITLE, 1.5),
    "study": ({"font_size": 10, "font_color": GREY, "valign": "top"}, 1.1),
    "answer": ({"font_size": 13, "font_color": NAVY}, 1.25),
    "finding": (HEADING, 1.15),
    "note": (NOTE, 0.85),
    "notice": ({**WARNING, "bold": True}, 1),
}
"""Each look of `Sentences`, and the height of its rows in lines."""


def number(format: str, base: Style = RULED, align: str = "right") -> Style:
    """A figure too wide for its column shrinks, and never shows as ####."""
    spelt = "General" if format == "@" else format
    return {**base, "num_format": spelt, "align": align, "shrink": True}
