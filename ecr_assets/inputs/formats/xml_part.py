"""The XML inside a workbook, parsed in bounded memory."""

import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from ecr_assets.inputs import limits
from ecr_assets.inputs.formats.grid import too_large

_BLOCK_BYTES = 1 << 15


class XmlPart:
    """One XML file of the archive, parsed a block at a time."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        self._builder = TreeBuilder()
        self.tree = self._builder.start("part", {})

    def whole(self) -> Element:
        list(self.children_of("none"))
        return self.tree

    def children_of(self, path: str) -> Iterator[Element]:
        """Each child of that element once it is complete. It is then dropped; all else stays in `tree`."""
        parser, parent, held = XMLParser(target=self._builder), None, 0
        with self._archive.open(self._name) as file:
            while block := file.read(_BLOCK_BYTES):
                parser.feed(block)
                parent = self.tree.find(path) if parent is None else parent
                if parent is not None and len(parent) > 1:
                    yield from parent[:-1]
                    del parent[:-1]
                    held = 0
                elif (held := held + len(block)) > limits.MAX_XML_BYTES:
                    raise too_large("bytes of styles, or in one row, when unpacked", limits.MAX_XML_BYTES)
        parser.close()
        last = self.tree.find(path)
        yield from () if last is None else last
