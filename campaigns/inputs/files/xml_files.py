"""XML, read by its plain names."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat


def parse_xml(text: str) -> Element:
    """Parse XML, dropping the tags' prefixes, which map programs often forget to declare."""
    if "<!ENTITY" in text:
        raise ValueError("XML that defines entities is not read")
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, own: builder.start(tag.rpartition(":")[2], own)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise ValueError(f"this is not well-formed XML: {error}") from None
    return builder.close()
