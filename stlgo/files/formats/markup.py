"""What the readers of XML share: a parser that refuses entities and names a damaged line."""

from xml.parsers import expat

from stlgo.helpers.disk import FileError


def xml_parser(source: str, writer: str) -> expat.XMLParserType:
    """A parser of UTF-8 that refuses entities, as a few can expand to any size."""

    def refuse(*_: object) -> None:
        raise FileError(f"{source} declares XML entities, which {writer} never does: remove them")

    parser = expat.ParserCreate("utf-8")
    parser.EntityDeclHandler = refuse
    return parser


def parse_xml(parser: expat.XMLParserType, text: bytes, source: str) -> None:
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise FileError(
            f"{source}, line {error.lineno}: this XML is damaged or cut short "
            f"({expat.ErrorString(error.code)}). Mend it, or export it again"
        ) from None
