"""The programs that hold cells: Excel, LibreOffice Calc and the workbook file."""

ISOLATION = ("-E", "-P")
"""Options for the Python that an add-in starts: ignore PYTHONPATH and its kin, and keep the current folder
off the import path. `-I` would also hide an xlsolv that was installed with `pip install --user`."""

SECONDS_TO_START = 120
"""What `xlsolv doctor` allows that Python for its first answer. xlwings' DLL waits as long."""
