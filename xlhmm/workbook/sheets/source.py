"""The hidden sheet on which a workbook keeps the lesson that it was built from."""

from xlhmm.lesson.design import SOURCE, SOURCE_NAME, SOURCE_ROW, Design
from xlhmm.lesson.document import as_document
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.spreadsheet.records import write_record


def source_sheet(design: Design) -> Sheet:
    record = {
        "format": design.format,
        "release": design.release,
        "name": design.lesson.name,
        "scaled": design.scaled,
        "edition": design.edition,
        "lesson": as_document(design.lesson),
    }
    sheet = Sheet(SOURCE, hidden=True)
    sheet.write(sheet.at(1, 1), "The lesson as it was built. xlhmm reads it: leave it as it is.")
    write_record(sheet, sheet.at(SOURCE_ROW, 1), SOURCE_NAME, record)
    return sheet
