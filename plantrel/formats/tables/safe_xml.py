"""XML from strangers, read as a stream."""

from collections.abc import Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, XMLPullParser
from xml.parsers import expat

from plantrel.engine.errors import DataError


def xml_events(stream: IO[Any]) -> Iterator[tuple[str, str, Element]]:
    """ "start" or "end", the tag without its namespace, and the element. Raises SyntaxError."""
    parser: Any = XMLPullParser(("start", "end"))
    prolog, begun = expat.ParserCreate(), False
    prolog.StartDoctypeDeclHandler = _refuse_doctype
    while chunk := stream.read(65_536):
        if not begun:
            try:
                prolog.Parse(chunk)
            except expat.ExpatError as error:
                raise SyntaxError(error) from None
        parser.feed(chunk)
        for event, element in parser.read_events():
            begun = True
            yield event, element.tag.rpartition("}")[2], element
    parser.close()


def attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _refuse_doctype(*_: object) -> None:
    raise DataError("The XML has a DOCTYPE, which no spreadsheet writes. Entities are never expanded.")
