"""Native charts, as XlsxWriter's options. Series differ in dash and shade, so they print in grey."""

from collections.abc import Callable
from typing import Any

from xlsolv.books.declaring.template import TEXT, WHOLE, Chart, Field
from xlsolv.books.layout.styles import GREY, NAVY, RULE
from xlsolv.spreadsheet.addresses import Area

_COLOURS = NAVY, "#D97706", "#2A9D8F", "#9D174D", "#6C9BD2", "#111111", "#7C6F00"
_FILLS = NAVY, "#F0A947", "#2A7F75", "#C9D7EA", "#9D174D", "#8C8C8C", "#111111"
_DASHES = "solid", "dash", "round_dot", "dash_dot", "long_dash", "square_dot", "long_dash_dot"
_MARKERS = "circle", "square", "diamond", "triangle"
_RED, _DARK_BAND, _LIGHT_BAND, _AMBER = "#B3261E", "#8FAAD0", "#D5E0F0", "#F0A947"
_SHADES = {
    "fan": (None, _LIGHT_BAND, _DARK_BAND, _LIGHT_BAND),
    "waterfall": (None, NAVY, _DARK_BAND, "#FBE3BC", _DARK_BAND, "#FBE3BC"),
    "bars": (NAVY, _AMBER),
}
"""Of each filled series in turn. The others stand on the first, which is not seen."""
_SMALL = {"size": 9, "color": GREY, "bold": False}

Lookup = Callable[[str], tuple[Field, Area, Area]]
"""A column's field, title cell and values, from its title."""


def _shaded(chart: Chart, index: int) -> dict[str, Any]:
    shade = _SHADES[chart.kind][index]
    look: dict[str, Any] = {"fill": {"color": shade} if shade else {"none": True}, "border": {"none": True}}
    if chart.kind == "fan":
        return look
    if chart.kind == "bars":
        look |= {"overlap": 100, "data_labels": {"value": True, "num_format": chart.y_format, "font": _SMALL}}
    elif shade:
        look["border"] = {"color": GREY, "width": 0.5}
    return look | {"gap": 45}


def _look(chart: Chart, title: str) -> dict[str, Any]:
    if title in chart.limits:
        first = title == chart.limits[0]
        line = {"color": _RED, "width": 1.5 if first else 1, "dash_type": "dash" if first else "round_dot"}
        return {"line": line, "marker": {"type": "none"}}
    if chart.series.index(title) < len(_SHADES.get(chart.kind, ())):
        return _shaded(chart, chart.series.index(title))
    if chart.kind == "fan":
        return {"line": {"color": NAVY, "width": 2.25}, "marker": {"type": "none"}}
    if chart.kind in ("columns", "stacked"):
        fills = (_DARK_BAND, *_FILLS[1:]) if chart.limits else _FILLS  # a line must show over it in grey
        return {"fill": {"color": fills[chart.series.index(title) % len(fills)]}, "gap": 60}
    if title in chart.guides:
        dash = _DASHES[(chart.guides.index(title) + 1) % len(_DASHES)]
        return {"line": {"color": "#7F7F7F", "width": 1, "dash_type": dash}, "marker": {"type": "none"}}
    index = [other for other in chart.series if other not in chart.guides].index(title) % len(_COLOURS)
    colour = {"color": _COLOURS[index]}
    if title in chart.points:
        shape = _MARKERS[chart.points.index(title) % len(_MARKERS)]
        return {
            "line": {"none": True},
            "marker": {"type": shape, "size": 6, "fill": colour, "border": colour},
        }
    return {"line": {**colour, "width": 2, "dash_type": _DASHES[index]}, "marker": {"type": "none"}}


def _axis(title: str, format: str, log: bool, end: float | None, gridlines: bool) -> dict[str, Any]:
    return {
        "name": title,
        "name_font": _SMALL,
        "num_font": _SMALL,
        "num_format": format,
        "label_position": "low",
        "max": end,
        "line": {"color": "#A6A6A6"},
        "major_gridlines": {"visible": gridlines, "line": {"color": RULE, "width": 0.5}},
        **({"log_base": 10} if log else {}),
    }


def chart_options(chart: Chart, column: Lookup, left: int, width: int, height: int) -> dict[str, Any]:
    """`left`, `width` and `height` are in pixels. A series' ranges are left as areas."""
    x_field, _, x_values = column(chart.x)
    series = []
    for title in chart.series:
        _, header, values = column(title)
        ranges = {"name": header, "categories": x_values, "values": values}
        series.append(ranges | _look(chart, title))
    types = {
        "lines": {"type": "scatter", "subtype": "straight"},
        "yearly": {"type": "line"},
        "columns": {"type": "column"},
        "stacked": {"type": "column", "subtype": "stacked"},
        "bars": {"type": "bar"},
        "fan": {"type": "area", "subtype": "stacked"},
        "waterfall": {"type": "bar", "subtype": "stacked"},
    }
    # A whole-number format would label the ticks at 0.5 and 1 alike.
    x_format = "General" if x_field.format in (WHOLE, TEXT, "0") and not chart.log_x else x_field.format
    y_format = chart.y_format or column(chart.series[0])[0].format
    options: dict[str, Any] = {
        "type": types[chart.kind],
        "series": series,
        "title": {"name": chart.title, "name_font": {"size": 11, "bold": True, "color": NAVY}},
        "x_axis": _axis(chart.x_title, x_format, chart.log_x, chart.x_max, gridlines=False)
        | ({"position_axis": "on_tick"} if chart.kind in ("yearly", "fan") else {}),
        "y_axis": _axis(chart.y_title, y_format, chart.log_y, chart.y_max, gridlines=True)
        | ({"crossing": "min"} if chart.log_y else {}),
        "legend": {"position": "bottom", "font": _SMALL} if len(series) > 1 else {"none": True},
        "size": {"width": width, "height": height},
        "chartarea": {"border": {"color": RULE}},
        "position": {"x_offset": left, "y_offset": 4, "object_position": 2, "description": chart.title},
    }
    if chart.kind not in ("lines", "yearly"):
        filled = sum("fill" in one for one in series)
        line = {"type": "line"} | ({"subtype": "stacked"} if chart.kind == "fan" else {})
        assert chart.kind != "stacked" or len(series) <= filled + 1, "LibreOffice would stack the lines too"
        if series[filled:]:
            options |= {
                "series": series[:filled],
                "overlay": {"type": line, "series": series[filled:]},
            }
    if chart.kind in ("bars", "waterfall"):  # XlsxWriter's x axis is the horizontal one
        names = options["x_axis"] | {"reverse": True, "interval_unit": 1, "major_tick_mark": "none"}
        options |= {"x_axis": options["y_axis"] | {"label_position": "next_to"}, "y_axis": names}
        names["crossing"] = "max"
    if chart.kind == "fan":
        options["legend"]["delete_series"] = [0, 3]  # the base, and the outer band's upper half
    elif chart.kind == "waterfall":
        options["legend"] = {"none": True}
    return options
