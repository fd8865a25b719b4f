"""Editing a workbook in LibreOffice itself, by a Basic macro, as a lecturer would by hand."""

import subprocess
from html import escape

from xlhmm.spreadsheet.engines.by_libreoffice import find_libreoffice

MACRO = """
Dim book
Function Page(name)
  Page = book.Sheets.getByName(name)
End Function
Function At(name, cells)
  At = Page(name).getCellRangeByName(cells)
End Function
Sub Main
  On Error GoTo Finish
  Dim opening(0) As New com.sun.star.beans.PropertyValue
  Dim saving(0) As New com.sun.star.beans.PropertyValue
  opening(0).Name = "Hidden" : opening(0).Value = True
  saving(0).Name = "FilterName" : saving(0).Value = "Calc MS Excel 2007 XML"
  book = StarDesktop.loadComponentFromURL("{source}", "_blank", 0, opening())
  {edits}
  book.storeToURL("{target}", saving())
Finish:
  book.close(True)
End Sub
"""
MODULE = (
    '<?xml version="1.0" encoding="UTF-8"?><script:module xmlns:script="http://openoffice.org/2000/script" '
    'script:name="Module1" script:language="StarBasic">{}</script:module>'
)
RECALCULATE = "book.calculateAll()"


def insert_rows(sheet, before, count=1):
    return f'Page("{sheet}").Rows.insertByIndex({before - 1}, {count})'


def delete_rows(sheet, first, count=1):
    return f'Page("{sheet}").Rows.removeByIndex({first - 1}, {count})'


def insert_columns(sheet, before, count=1):
    return f'Page("{sheet}").Columns.insertByIndex(At("{sheet}", "{before}1").CellAddress.Column, {count})'


def rename_sheet(sheet, name):
    return f'Page("{sheet}").Name = "{name}"'


def move_sheet(sheet, place):
    return f'book.Sheets.moveByName("{sheet}", {place})'


def add_sheet(name, place=0):
    return f'book.Sheets.insertNewByName("{name}", {place})'


def delete_sheet(sheet):
    return f'book.Sheets.removeByName("{sheet}")'


def type_in(sheet, cell, text):
    """A leading apostrophe makes text, and arguments are separated by semicolons."""
    return 'At("{}", "{}").Formula = "{}"'.format(sheet, cell, str(text).replace('"', '""'))


def cut_and_paste(sheet, cells, to):
    return f'Page("{sheet}").moveRange(At("{sheet}", "{to}").CellAddress, At("{sheet}", "{cells}").RangeAddress)'


class Office:
    def __init__(self, folder):
        self.folder = folder
        self.run("--terminate_after_init")

    def run(self, argument):
        profile = f"-env:UserInstallation={self.folder.as_uri()}"
        subprocess.run([find_libreoffice(), profile, "--headless", argument], capture_output=True, timeout=300)

    def edit(self, source, target, *edits):
        macro = MACRO.format(source=source.as_uri(), target=target.as_uri(), edits="\n".join(edits))
        (self.folder / "user/basic/Standard/Module1.xba").write_text(MODULE.format(escape(macro)), encoding="utf-8")
        self.run("macro:///Standard.Module1.Main")
        assert target.exists(), "the macro failed"
        return target
