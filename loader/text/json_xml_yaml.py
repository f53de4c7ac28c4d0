"""JSON, XML and YAML, parsed with line numbers in their errors and with no way to expand without bound."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

import yaml

from cdsma.loader.text.document import MAX_RECORDS, Document
from cdsma.model.errors import TooLargeError

MAX_DEPTH = 100
MAX_YAML_VALUES = 4 * MAX_RECORDS


def parse_json(document: Document) -> Any:
    text = document.text
    if text.count("{") + text.count("[") > 3 * MAX_RECORDS or text.count(",") > 20 * MAX_RECORDS:
        raise document.too_large()

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            repeated = next(key for key, _ in pairs if found.pop(key, pairs) is pairs)
            raise document.error(f'an object has the key "{repeated}" twice.')
        return found

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise document.error(f"this is not valid JSON. {error.msg}.", error.lineno) from None
    except RecursionError:
        raise document.error("its brackets are nested too deeply.") from None
    except ValueError:
        raise document.error("it has a number of thousands of digits.") from None


@dataclass(slots=True)
class Element:
    """An XML element. Names have no namespace."""

    tag: str
    attributes: dict[str, str]
    line: int
    parent: "Element | None"
    children: list["Element"] = field(default_factory=list)
    chunks: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.chunks)

    def find(self, tag: str) -> "Element | None":
        """Return the first element below with this tag."""
        return next(filter(None, (child if child.tag == tag else child.find(tag) for child in self.children)), None)

    def text_of(self, tag: str) -> str | None:
        return found.text if (found := self.find(tag)) else None


def xml_elements(document: Document, tags: Collection[str]) -> Iterator[Element]:
    """Yield each element with one of these tags as it ends. It is not kept, so a large file needs little memory."""
    parser = expat.ParserCreate(namespace_separator=" ")
    open_elements: list[Element] = [Element("", {}, 0, None)]
    ended: list[Element] = []
    text = document.text.lstrip()
    skipped = document.text.count("\n", 0, len(document.text) - len(text))

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        if len(open_elements) > MAX_DEPTH:
            raise document.error("its elements are nested too deeply.", line)
        open_elements.append(Element(tag.rpartition(" ")[2], attributes, line, open_elements[-1]))

    def end(_: str) -> None:
        element = open_elements.pop()
        (ended if element.tag in tags else open_elements[-1].children).append(element)

    def refuse_entity(name: str, *_: Any) -> None:
        raise document.error(f'it declares the XML entity "{name}". Entities are not read.', parser.CurrentLineNumber)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, refuse_entity
    parser.CharacterDataHandler = lambda chunk: open_elements[-1].chunks.append(chunk)
    try:
        for begin in range(0, len(text) + 1, 2**20):
            parser.Parse(text[begin : begin + 2**20], begin + 2**20 > len(text))
            yield from ended
            ended.clear()
    except expat.ExpatError as error:
        raise document.error(
            f"this is not valid XML: {expat.ErrorString(error.code)}.", error.lineno + skipped
        ) from None


def parse_yaml(document: Document, text: str) -> Any:
    """Every scalar stays text, so that a router named `no` or `007` keeps its name."""
    anchored: dict[str, tuple[Any, int]] = {}
    events = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))

    def build(event: Any, depth: int) -> tuple[Any, int]:
        """Return a value, and how many values it would hold if its aliases were written out."""
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchored:
                raise document.error(f"the alias *{event.anchor} has no anchor before it.", line)
            return anchored[event.anchor]
        if depth > MAX_DEPTH:
            raise document.error("it is nested too deeply.", line)
        value, size = getattr(event, "value", []), 1
        while isinstance(event, yaml.CollectionStartEvent) and not isinstance(
            inner := next(events), yaml.CollectionEndEvent
        ):
            item, item_size = build(inner, depth + 1)
            value.append(item)
            if (size := size + item_size) > MAX_YAML_VALUES:
                raise TooLargeError(f"{document.name} expands to more than {MAX_YAML_VALUES:,} values, the limit.")
        if isinstance(event, yaml.MappingStartEvent):
            value = _mapping(document, value[::2], value[1::2], line)
        if event.anchor:
            anchored[event.anchor] = value, size
        return value, size

    try:
        values = [build(event, 0)[0] for event in events if isinstance(event, yaml.NodeEvent)]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or "it has a character that YAML forbids"
        raise document.error(f"this is not valid YAML: {problem}.", mark and mark.line + 1) from None
    values = [value for value in values if value]
    if len(values) != 1:
        raise document.error(f"it holds {len(values)} YAML documents, where one is needed.")
    return values[0]


def _mapping(document: Document, keys: list[Any], values: list[Any], line: int) -> dict[Any, Any]:
    mapping: dict[Any, Any] = {}
    for key, value in zip(keys, values, strict=True):
        if not isinstance(key, str):
            raise document.error("the mapping that starts here has a key that is no plain text.", line)
        if key in mapping:
            raise document.error(f'the mapping that starts here has the key "{key}" twice.', line)
        mapping[key] = value
    inherited = mapping.pop("<<", [])
    for parent in inherited if isinstance(inherited, list) else [inherited]:
        if not isinstance(parent, dict):
            raise document.error("the mapping that starts here merges in something that is no mapping.", line)
        mapping = parent | mapping
    return mapping
