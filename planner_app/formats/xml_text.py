"""XML without its dangers: no DTD is fetched, no entity is expanded, and nesting is limited."""

import re
from collections.abc import Callable
from xml.parsers import expat

from planner_app.errors import InputError
from planner_app.formats.limits import MAX_NESTING, MB, first_bytes, read_bytes
from planner_app.formats.sources import Reading
from planner_app.formats.tabular.table import Table
from planner_app.formats.text import unicode_encoding

Record = dict[str, str]


def root_element(reading: Reading) -> str:
    """The name of the outermost element; empty if the file is not XML."""
    data = first_bytes(reading.path)
    text = data.decode(unicode_encoding(data) or "latin-1", "ignore").lstrip("\ufeff \t\r\n")
    first = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"(?s)<!--.*?(-->|\Z)", "", text))
    return first[1].lower() if first and text.startswith("<") else ""


def read_xml(reading: Reading) -> bytes:
    """The file as UTF-8, without its declaration, and with its lines where they were."""
    data = read_bytes(reading.path)
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)""", data, re.IGNORECASE)
    text = reading.text_of(reading.path, data, declared[1].decode() if declared else None)
    if (position := text.find("<!ENTITY")) >= 0:
        line = text.count("\n", 0, position) + 1
        raise InputError(f"{reading.path}, line {line}: defines an XML entity, which is not allowed.")
    return re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text).encode()


def parse_xml(
    reading: Reading, opened: Callable[[str, Record, int], None], closed: Callable[[str, str], None]
) -> None:
    """Calls `opened(name, attributes, line)` and `closed(name, text)` for each element."""
    parser = expat.ParserCreate("utf-8")
    texts: list[list[str]] = [[]]

    def start(name: str, attributes: Record) -> None:
        texts.append([])
        if len(texts) > MAX_NESTING:
            place = f"{reading.path}, line {parser.CurrentLineNumber}"
            raise InputError(f"{place}: is nested more than {MAX_NESTING} levels deep, which is the limit.")
        opened(name.rpartition(":")[2], attributes, parser.CurrentLineNumber)

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: closed(name.rpartition(":")[2], "".join(texts.pop()).strip())
    parser.CharacterDataHandler = lambda text: texts[-1].append(text)
    data = read_xml(reading)
    try:
        for offset in range(0, len(data), MB):
            reading.report(offset / len(data))
            parser.Parse(data[offset : offset + MB], False)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        place = f"{reading.path}, line {error.lineno}, column {error.offset + 1}"
        raise InputError(f"{place}: is not valid XML: {expat.ErrorString(error.code)}.") from None


def table_of(reading: Reading, records: list[tuple[int, Record]]) -> Table:
    """Elements as rows, each with its line."""
    names = {name: None for _, record in records for name in record}
    if len(names) > 1000:
        raise reading.error("has more than 1,000 different attributes, which is the limit")
    columns = {name: [record.get(name, "").strip() for _, record in records] for name in names}
    return Table(reading, reading.path, {**columns}, [line for line, _ in records], is_typed=True)
