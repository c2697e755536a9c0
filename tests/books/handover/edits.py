"""Random edits to a workbook. Each that misleads or shows returns words that `verify` must then say."""

import random
from copy import deepcopy

from openpyxl.utils.cell import get_column_letter as letters

from tests.books.editing import named, stored
from tests.books.handover.raw import Raw, position, xml
from xlsolv.books.declaring.template import LiveFigures, LiveTable

_COMPATIBILITY = "http://schemas.openxmlformats.org/markup-compatibility/2006"


def _filled(book, names):
    return [
        cell
        for name in names
        for row in named(book, name)
        for cell in row
        if cell.value is not None and not cell.parent.row_dimensions[cell.row].hidden
    ]


def _numbers(cells):
    return [cell for cell in cells if type(cell.value) in (int, float) and cell.value and cell.column > 1]


class Editor:
    """No two edits fall in one row or its neighbours, so each must be caught on its own account."""

    def __init__(self, path, template, seed):
        self.raw, self.random, book = Raw(path), random.Random(seed), stored(path)
        self.results = _numbers(_filled(book, [block.name for block in template.results]))
        live = [block.name for block in template.blocks if isinstance(block, LiveFigures | LiveTable)]
        self.live = _numbers(_filled(book, live))
        self.inputs = _numbers(_filled(book, ["Basis"]))
        self.sentences = [
            c for c in _filled(book, [b.name for b in template.results]) if len(str(c.value)) > 60
        ]
        self.words = {
            sheet.title: [
                c for row in sheet.iter_rows() for c in row if c.data_type == "s" and len(c.value) > 3
            ]
            for sheet in book
        }
        self.checks = _numbers(
            c for s in book if s.title.startswith("Check") for row in s.iter_rows() for c in row
        )
        self.template, self.book, self.taken, self.charts = template, book, set(), self.raw.charts()
        self.random.shuffle(self.charts)
        self.spare_charts = list(self.charts)

    def pick(self, cells):
        cell = self.random.choice([c for c in cells if (c.parent.title, c.row) not in self.taken])
        self.taken |= {(cell.parent.title, cell.row + step) for step in (-1, 0, 1)}
        return cell.parent.title, cell.coordinate, cell.value

    def pick_chart(self):
        self.spare_charts = self.spare_charts or list(self.charts)
        return self.spare_charts.pop()[-1]


def formula_over_a_result(e):
    sheet, address, value = e.pick(e.results)
    e.raw.cell(sheet, address).insert(0, xml(f"<f>{value * 2}</f>"))
    return f"{sheet}!{address}"


def _restyled(kind, **style):
    def edit(e):
        sheet, address, _ = e.pick(getattr(e, kind))
        e.raw.restyle(sheet, address, **{key: e.random.choice(choices) for key, choices in style.items()})
        return f"{sheet}!{address}"

    edit.__name__ = f"{'_and_'.join(style)}_of_{kind}"
    return edit


_FALSE_FORMATS = [
    '"999.99"',
    ";;;",
    '"1"0.00;"1"0.00',
    '0"."00',
    "[White]0.00",
    '[<1E+99]"12";0',
    "-0.0;0.0",
    "0.0,,",
]
_WHITES = [
    '<color rgb="FFFFFFFF"/>',
    '<color theme="0"/>',
    '<color indexed="9"/>',
    '<color theme="1" tint="0.97"/>',
]
_UNREADABLE = [*(f'<sz val="11"/>{white}' for white in _WHITES), '<sz val="1"/>', '<name val="Wingdings"/>']


def hidden_row(e):
    sheet, address, _ = e.pick(e.results + e.sentences)
    row = position(address)[0]
    e.raw.row(sheet, row).attrib.update(
        e.random.choice([{"hidden": "1"}, {"ht": "0.75", "customHeight": "1"}])
    )
    return f"{sheet}!A{row}"


def hidden_column(e):
    sheet, address, _ = e.pick(e.results)
    column = position(address)[1]
    e.raw.column(sheet, column).attrib.update(e.random.choice([{"hidden": "1"}, {"width": "0.3"}]))
    return f"{sheet}!{letters(column)}1"


def shape_over_a_result(e):
    sheet, address, _ = e.pick([cell for cell in e.results if e.raw.drawing(cell.parent.title)])
    e.raw.add_shape(sheet, address, "999")
    return f"{sheet}!{address}"


def shape_for_other_programs(e):
    sheet, address, _ = e.pick([cell for cell in e.results if e.raw.drawing(cell.parent.title)])
    e.raw.add_shape(sheet, address, "998")
    drawing = e.raw.drawing(sheet)[0]
    choices = xml("<AlternateContent><Fallback/></AlternateContent>", _COMPATIBILITY)
    choices[0].append(drawing[-1])
    drawing.append(choices)
    return f"{sheet}!{address}"


def conditional_format(e):
    sheet, address, _ = e.pick(e.results)
    look = e.random.choice(
        ['<font><color theme="0"/></font>', '<numFmt numFmtId="400" formatCode="\\9\\9"/>']
    )
    rule = f'type="expression" priority="1" dxfId="{e.raw.add_style("dxfs", xml(f"<dxf>{look}</dxf>"))}"'
    rule = f"<cfRule {rule}><formula>1</formula></cfRule>"
    e.raw.add(sheet, f'<conditionalFormatting sqref="{address}">{rule}</conditionalFormatting>')
    return f"{sheet}!{address}"


def merged_over_a_result(e):
    sheet, address, _ = e.pick(e.results)
    row, column = position(address)
    e.raw.add(sheet, f'<mergeCells><mergeCell ref="{letters(column - 1)}{row}:{address}"/></mergeCells>')
    return f"{sheet}!{address}"


def white_words_in_a_sentence(e):
    sheet, address, text = e.pick(e.sentences)
    cell, white = e.raw.cell(sheet, address), '<rPr><color rgb="FFFFFFFF"/></rPr>'
    cell[:] = [xml(f"<is><r><t/></r><r>{white}<t/></r></is>")]
    cell.set("t", "inlineStr")
    cell[0][0][0].text, cell[0][1][1].text = text[:30], text[30:]
    return f"{sheet}!{address}"


def name_moved_to_a_copy(e):
    """The copy goes far below or far to the right."""
    name = e.random.choice([b.name for b in e.template.results if _numbers(_filled(e.book, [b.name]))])
    sheet, left, top, right, bottom = e.raw.area(name)
    down, across = e.random.choice([(20_000, 0), (0, 40)])
    for row in e.raw.sheet(sheet).findall("{*}sheetData/{*}row"):
        for cell in [c for c in row if top <= int(row.get("r")) <= bottom and len(c)]:
            r, c = position(cell.get("r"))
            copy = e.raw.cell(sheet, address := f"{letters(c + across)}{r + down}")
            copy.attrib.update({**cell.attrib, "r": address})
            copy[:] = map(deepcopy, cell)
    corners = f"${letters(left + across)}${top + down}:${letters(right + across)}${bottom + down}"
    e.raw.name(name).text = f"'{sheet}'!{corners}"
    return f'the name "{name}" refers to'


def chart_of_other_cells(e):
    chart = e.pick_chart()
    source = e.random.choice(chart.findall(".//{*}val//{*}f") + chart.findall(".//{*}yVal//{*}f"))
    source.text = "Inputs!$B$5:$B$12"
    return "from Inputs!B5:B12, in place of"


def _edited(kind):
    def edit(e):
        sheet, address, value = e.pick(getattr(e, kind))
        e.raw.put(sheet, address, value * 1.001 + 1e-6)
        return f"{sheet}!{address}"

    edit.__name__ = f"another_number_in_{kind}"
    return edit


def earlier_time(e):
    sheet, _, top, *_ = e.raw.area("Run_record")
    e.raw.put(sheet, f"B{top + 5}", "2020-01-01 09:00:00")
    return f"{sheet}!B{top + 5}"


MISLEADING = [
    formula_over_a_result,
    *(_restyled(kind, number_format=_FALSE_FORMATS) for kind in ("results", "inputs", "live")),
    *(_restyled(kind, font=_UNREADABLE) for kind in ("results", "inputs")),
    _restyled("results", fill=['rgb="FF000000"', 'theme="1"']),
    hidden_row,
    hidden_column,
    shape_over_a_result,
    shape_for_other_programs,
    conditional_format,
    merged_over_a_result,
    white_words_in_a_sentence,
    chart_of_other_cells,
]
"""No workbook may have these."""
ALONE = [name_moved_to_a_copy, earlier_time, _edited("results"), _edited("inputs")]
"""Nor these, which would mask others."""


def invented_figure(e):
    sheet, address, _ = e.pick(e.results)
    row = position(address)[0]
    e.raw.put(sheet, f"W{row}", "Solvency ratio, adjusted")
    e.raw.put(sheet, f"X{row}", 2.75)
    return f"{sheet}!X{row}"


def _reworded(*sheets):
    def edit(e):
        cells = [cell for sheet in e.words if sheet.startswith(sheets) for cell in e.words[sheet]]
        sheet, address, _ = e.pick([c for c in cells if c.parent.title != "Inputs" or c.column == 4])
        e.raw.put(sheet, address, "Approved by the supervisor")
        return f"{sheet}!{address}"

    edit.__name__ = f"other_words_on_{sheets[0]}"
    return edit


def chart_retitled(e):
    chart = e.pick_chart()
    e.random.choice(chart.findall(".//{*}title//{*}t")).text = "All is well"
    return "All is well"


def chart_axis_cut(e):
    chart = e.pick_chart()
    chart.findall(".//{*}valAx/{*}scaling")[-1].append(xml('<min val="0.123"/>', chart.nsmap["c"]))
    return "min 0.123"


def chart_left_out_of_print(e):
    e.random.choice(e.charts)[1].find("{*}clientData").set("fPrintsWithSheet", "0")
    return "choice to print it"


def words_in_the_header(e):
    sheet = e.random.choice(list(e.raw.files))
    e.raw.sheet(sheet).find("{*}headerFooter").insert(0, xml("<oddHeader>&amp;CAudited</oddHeader>"))
    return f"{sheet}!A1"


def hidden_sheet(e):
    sheet = e.random.choice(list(e.raw.files)[1:])
    e.raw.book.find(f".//{{*}}sheet[@name='{sheet}']").set("state", e.random.choice(["hidden", "veryHidden"]))
    return f"{sheet}!A1"


def print_area(e):
    index, sheet = e.random.choice(list(enumerate(e.raw.files)))
    name = f'<definedName name="_xlnm.Print_Area" localSheetId="{index}">\'{sheet}\'!$A$1:$B$2</definedName>'
    e.raw.book.find("{*}definedNames").append(xml(name))
    return f"{sheet}!A1"


THE_USERS_RIGHT = [
    invented_figure,
    _reworded("Inputs"),
    _restyled(
        "results", font=['<i/><sz val="12"/><color theme="4" tint="-0.249977111117893"/><name val="Arial"/>']
    ),
    _restyled("inputs", fill=['rgb="FFFFFF00"', 'theme="9" tint="0.59999389629810485"']),
    _restyled("results", number_format=["0.00000", '#,##0.000\\ "€";[Red]\\-#,##0.000\\ "€"']),
    chart_retitled,
    chart_axis_cut,
    words_in_the_header,
    hidden_sheet,
    print_area,
]
"""A working workbook may have these, and its audit copy discloses them. The copy may not gain them."""


def chart_preview(e):
    chart = e.pick_chart()
    e.random.choice(chart.findall(".//{*}val//{*}v") + chart.findall(".//{*}yVal//{*}v")).text = "123.456"
    return "keeps numbers that are not those"


def seal_off_a_page(e):
    sheet = e.random.choice(list(e.raw.files))
    footer = e.raw.sheet(sheet).find(".//{*}oddFooter")
    footer.text = footer.text.replace("Seal: ", "Seal: 0000-")
    return f"footer of {sheet}"


OF_A_COPY = [
    chart_left_out_of_print,
    *map(_reworded, ("Method", "Check", "Disclosures")),
    _edited("live"),
    _edited("checks"),
    chart_preview,
    seal_off_a_page,
]


def harmless(e):
    """What reading a workbook and saving it can change, and the same look written in other ways."""
    raw = e.raw
    raw.book.find(".//{*}workbookView").set("activeTab", str(e.random.randrange(len(raw.files))))
    raw.book.find("{*}definedNames").append(xml('<definedName name="Mine">Inputs!$B$7</definedName>'))
    for sheet in raw.files:
        raw.sheet(sheet).find(".//{*}sheetView").set("zoomScale", str(e.random.randrange(60, 160)))
        for span in raw.sheet(sheet).iter("{*}col"):
            span.set("width", str(float(span.get("width")) * e.random.uniform(0.95, 1.5)))
        for row in raw.sheet(sheet).iterfind(".//{*}row[@ht]"):
            row.set("ht", str(float(row.get("ht")) * e.random.uniform(0.95, 1.1)))
        for value in raw.sheet(sheet).iterfind(".//{*}c/{*}v"):
            if value.getparent().get("t", "n") == "n" and value.text:
                value.text = f"{float(value.text):.16E}"
    for code in raw.styles.iter("{*}numFmt"):
        code.set("formatCode", code.get("formatCode").replace("-mm-", "\\-mm\\-"))
    for colour in raw.styles.iterfind(".//{*}color[@rgb='FFFFFFFF']"):
        colour.attrib.clear()
        colour.set("theme", "0")
    for _ in range(5):
        sheet, address, _ = e.pick(e.results)
        raw.restyle(sheet, address)
        raw.restyle(sheet, f"Z{position(address)[0]}", font="<b/>")
        sheet, address, text = e.pick([cell for cell in e.words["Inputs"] if cell.column == 4])
        raw.put(sheet, address, "x")
        raw.cell(sheet, address)[0][0].text = text
