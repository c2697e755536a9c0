from xlsolv.spreadsheet.xlsx.footers import with_footer

START = b'<?xml version="1.0" encoding="UTF-8"?><worksheet xmlns="urn:sheet">'
CELLS = b"<sheetData><row r='1'><c  r='A1'><v>1.50</v></c></row></sheetData>"


def test_only_the_centre_changes_on_each_kind_of_page():
    old = b'<headerFooter differentFirst="1"><oddFooter>&amp;LR&amp;&amp;D&amp;Cold&amp;R&amp;P</oddFooter>'
    new = with_footer(START + CELLS + old + b"</headerFooter></worksheet>", "new")
    assert CELLS in new
    assert b">&amp;LR&amp;&amp;D&amp;Cnew&amp;R&amp;P</oddFooter><firstFooter>&amp;Cnew<" in new


def test_a_missing_footer_goes_where_the_schema_wants_it():
    new = with_footer(START + CELLS + b"<pageSetup/><drawing/></worksheet>", "new")
    assert b"<pageSetup/><headerFooter><oddFooter>&amp;Cnew</oddFooter></headerFooter><drawing/>" in new


def test_bytes_in_another_encoding_are_left_to_the_parser():
    assert with_footer(START.replace(b"UTF-8", b"ISO-8859-1") + CELLS + b"</worksheet>", "new") is None
