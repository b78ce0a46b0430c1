"""Writers of each layout. A row is (provider, date, period, price, volume)."""

import io
import zipfile
from datetime import date
from decimal import Decimal

import xlsxwriter
import xlwt

HEADER = ["Provider", "Settlement Date", "Settlement Period", "Price", "Volume"]
ROW = ("APXMIDP", date(2024, 5, 7), 1, Decimal("41.25"), Decimal("1.150"))


def values(reading):
    return [
        (r.provider, r.settlement_date, r.settlement_period, r.price, r.volume)
        for r in reading.rows
    ]


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(sheets, adjust=lambda book: None, **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "mm/dd/yy", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        adjust(book)
    return file.getvalue()


def xlsx(rows):
    return workbook({"Notes": [["Made up"]], "Data": [["Title"], [], HEADER, *rows]})


def xls(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for index, row in enumerate([HEADER, *rows]):
        for column, cell in enumerate(row):
            shown = "dd/mm/yyyy" if isinstance(cell, date) else "General"
            sheet.write(index, column, cell, xlwt.easyxf(num_format_str=shown))
    book.save(file)
    return file.getvalue()


def ods_cell(cell):
    if isinstance(cell, bytes):
        return cell.decode()
    if isinstance(cell, str):
        value = f'"string"><text:p>{cell}</text:p>'
    elif isinstance(cell, date):
        value = f'"date" office:date-value="{cell}">'
    else:
        value = f'"float" office:value="{cell}">'
    return f"<table:table-cell office:value-type={value}</table:table-cell>"


def ods(rows, repeat=1):
    """A cell given as bytes is raw XML. Every row but the header is repeated."""
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeat if index else 1}">'
        f"{''.join(map(ods_cell, row))}</table:table-row>"
        for index, row in enumerate([HEADER, *rows])
    )
    # LibreOffice pads a formatted sheet to its last row and column.
    padding = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="Data">'
        f"{body}{padding}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": content,
        }
    )


def portal(rows):
    lines = [f"{d:%d %B %Y},{n},{who} ,{volume},{price}" for who, d, n, price, volume in rows]
    header = "Settlement Date,Settlement Period,Market Index Data Provider Id,Volume,Price (£/MWh)"
    return "\r\n".join([header, *lines]).encode("cp1252")


def bmrs(rows, top="HDR,MARKET INDEX DATA"):
    lines = [f"MID,{who},{d:%Y%m%d},{n},{price},{volume}" for who, d, n, price, volume in rows]
    return "\n".join([top, *lines, f"FTR,{len(rows)}\n"]).encode()


def bmrs_under_header(rows):
    return bmrs(rows, "Record Type,Data Provider,Settlement Date,Settlement Period,Price,Volume")


def _objects(rows):
    return [
        f'{{"dataset":"MID","dataProvider":"{who}","settlementDate":"{day}",'
        f'"settlementPeriod":{period},"price":{price},"volume":{volume}}}'
        for who, day, period, price, volume in rows
    ]


def json_array(rows):
    return ("[\n" + ",\n".join(_objects(rows)) + "\n]").encode()


def insights_json(rows):
    return f'{{"metadata":{{"datasets":["MID"]}},"data":[{",".join(_objects(rows))}]}}'.encode()


def json_lines(rows):
    return "\n".join(_objects(rows)).encode()


def insights_csv(rows):
    header = "Dataset,DataProvider,SettlementDate,SettlementPeriod,Price,Volume"
    return "\n".join([header, *(",".join(map(str, ["MID", *row])) for row in rows)]).encode()


def pasted(rows):
    return "\r\n".join("\t".join(map(str, row)) for row in [HEADER, *rows]).encode()


def tibco(rows):
    stamp = "2017:03:29:00:00:37:GMT: subject=BMRA.SYSTEM"
    return "".join(
        f"{stamp}.FREQ, message={{TS=2017:03:29:00:00:00:GMT,SF=50.01}}\n"
        f"{stamp}.MID, message={{MI={who},SD={day:%Y:%m:%d}:00:00:00:GMT,SP={period},"
        f"M1={price},M2={volume}}}\n"
        for who, day, period, price, volume in rows
    ).encode()


WORKBOOKS = [xlsx, xls, ods]
TEXTS = [
    *(portal, bmrs, bmrs_under_header, json_array, insights_json, json_lines),
    *(insights_csv, pasted, tibco),
]
