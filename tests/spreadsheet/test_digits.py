import io

import numpy as np
import openpyxl

from tests.libreoffice import resaved
from xlsolv.hosts.file import FileBook
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.digits import durable, fifteen_digits

_rng = np.random.default_rng(4)
NUMBERS = [
    1.101539309541415,
    -0.0,
    1 / 12,
    *(_rng.normal(size=2000) * 10.0 ** _rng.integers(-9, 12, 2000)).tolist(),
]
COLUMN = Area("Sheet", 0, 0, len(NUMBERS))


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def holding(numbers):
    book = FileBook.from_bytes(saved(openpyxl.Workbook()))
    book.write(COLUMN, [[number] for number in numbers])
    return book.to_bytes()


def spelt(data):
    return [fifteen_digits(number) for (number,) in FileBook.from_bytes(data).read(COLUMN)]


def test_any_number_is_spelt_alike_after_libreoffice_saves_it(tmp_path):
    assert spelt(resaved(holding(NUMBERS), tmp_path)) == spelt(holding(NUMBERS))


def test_a_durable_number_is_spelt_alike_after_openpyxl_saves_it():
    data = holding(map(durable, NUMBERS))
    assert spelt(saved(openpyxl.load_workbook(io.BytesIO(data)))) == spelt(data)
