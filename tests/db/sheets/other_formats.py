"""One sheet of orders in each of the other workbook formats. Its due date is given as "date", "midnight" or "error"."""

import struct
import zipfile

import xlwt

HEADINGS = ["order", "technology", "due", "release", "phone"]
FORMATS = {"name": '"ZL-"0000', "date": "yyyy-mm-dd", "midnight": "yyyy-mm-dd hh:mm", "elapsed": "[h]:mm"}
SERIAL, PHONE = 46448, 48601234567  # 2 March 2027


def write_xls(path, due, from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet, styles = book.add_sheet("Orders"), {name: xlwt.easyxf(num_format_str=code) for name, code in FORMATS.items()}
    for column, heading in enumerate(HEADINGS):
        sheet.write(0, column, heading)
    sheet.write(1, 0, 54, styles["name"])
    sheet.write(1, 1, "shaft")
    if due == "error":
        sheet.row(1).set_cell_error(2, 0x2A)
    else:
        sheet.write(1, 2, SERIAL - 1462 * from_1904, styles[due])
    sheet.write(1, 4, PHONE, styles["elapsed"])
    book.save(path)


def _record(kind, body=b""):
    return b"".join(bytes([n]) if n < 128 else bytes([n & 127 | 128, n >> 7]) for n in (kind, len(body))) + body


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def write_xlsb(path, due, from_1904=False):
    def cell(kind, column, style, value):
        return _record(kind, struct.pack("<II", column, list(FORMATS).index(style) + 1 if style else 0) + value)

    def row(number):
        return _record(0, struct.pack("<I", number) + bytes(21))

    serial = struct.pack("<d", SERIAL - 1462 * from_1904)
    sheet = [
        *(_record(129), _record(148, struct.pack("<4I", 0, 1, 0, 4)), _record(145), row(0)),
        *(cell(6, column, "", _text(heading)) for column, heading in enumerate(HEADINGS)),
        *(row(1), cell(5, 0, "name", struct.pack("<d", 54)), cell(6, 1, "", _text("shaft"))),
        cell(3, 2, "", b"\x2a") if due == "error" else cell(5, 2, due, serial),
        *(cell(5, 4, "elapsed", struct.pack("<d", PHONE)), _record(146), _record(130)),
    ]
    book = [
        *(_record(131), _record(153, struct.pack("<II", from_1904, 0) + _text("")), _record(143)),
        *(_record(156, struct.pack("<II", 0, 1) + _text("rId1") + _text("Orders")), _record(144), _record(132)),
    ]
    styles = [_record(44, struct.pack("<H", at) + _text(code)) for at, code in enumerate(FORMATS.values(), 164)]
    styles += [_record(47, bytes(16)), _record(617, struct.pack("<I", 5))]
    styles += [_record(47, struct.pack("<HH", 0, number) + bytes(12)) for number in (0, 164, 165, 166, 167)]
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def links(kind, target):
        return (
            '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
            f'<Relationship Id="rId1" Type="{kinds}/{kind}" Target="{target}"/></Relationships>'
        )

    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", links("officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/_rels/workbook.bin.rels", links("worksheet", "worksheets/sheet1.bin"))
        for name, records in {"workbook": book, "styles": styles, "worksheets/sheet1": sheet}.items():
            archive.writestr(f"xl/{name}.bin", b"".join(records))


def write_ods(path, due, from_1904=False, repeats=1):
    def cell(kind, attributes, text):
        return f'<table:table-cell office:value-type="{kind}" {attributes}><text:p>{text}</text:p></table:table-cell>'

    dues = {
        "date": cell("date", 'office:date-value="2027-03-02"', "02.03.27"),
        "midnight": cell("date", 'office:date-value="2027-03-02"', "02.03.27 00:00"),
        "error": cell("string", 'table:formula="of:=NA()" office:string-value=""', "#N/A"),
    }
    order = [cell("float", 'office:value="54"', "ZL-0054"), cell("string", "", "shaft"), dues[due]]
    order += ["<table:table-cell/>", cell("time", 'office:time-value="PT1166429629608H00M00S"', "###")]
    spaces = " ".join(f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"' for x in ("office", "table", "text"))
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet><table:calculation-settings>"
        f'<table:null-date table:date-value="{"1904-01-01" if from_1904 else "1899-12-30"}"/>'
        '</table:calculation-settings><table:table table:name="Orders">'
        f"<table:table-row>{''.join(cell('string', '', heading) for heading in HEADINGS)}</table:table-row>"
        f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(order)}</table:table-row>'
        '<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="1024"/>'
        "</table:table-row></table:table></office:spreadsheet></office:body></office:document-content>"
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", content)
