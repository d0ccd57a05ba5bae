"""Turns the text of a farm file, YAML or JSON, into lists, entries and plain values."""

import json
import re
from collections.abc import Iterator
from typing import Any

import yaml

from fieldops.errors import InputError

MAX_DEPTH = 12
MAX_VALUES = 2_000_000

# YAML 1.1 would also read "no" as false, "22:00" as 1320 and "010" as 8. Here they stay text.
NUMBER = re.compile(r"[-+]?((0|[1-9]\d{0,14})(\.\d*)?|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)
WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}


class Entry(dict[str, Any]):
    """A mapping that knows the line it starts on, where the format tells."""

    line: int | None = None


def parse(text: str) -> Any:
    # Text pasted from a web page or an email has no-break spaces, which YAML takes for letters.
    text = text.replace("\xa0", " ")
    if text.lstrip().startswith("{"):
        try:
            return json.loads(text, object_pairs_hook=_json_entry)
        except InputError:
            raise
        except RecursionError:
            raise InputError(f"The file is nested deeper than {MAX_DEPTH} levels.") from None
        except ValueError:
            pass  # YAML's flow style starts the same way, and its parser names the line of a fault too.
    try:
        return _Builder(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        if "nesting depth" in str(error.problem):
            raise InputError(f"Line {line} is nested deeper than {MAX_DEPTH} levels.") from None
        tabs = " Indent with spaces, not tabs." if "\t" in "".join(text.splitlines()[line - 1 : line]) else ""
        raise InputError(f"Line {line} is not valid YAML or JSON: {error.problem}.{tabs}") from None
    except yaml.YAMLError as error:
        raise InputError(f"The file is not valid YAML or JSON: {str(error).splitlines()[0]}.") from None


def _json_entry(pairs: list[tuple[str, Any]]) -> Entry:
    entry = Entry()
    for key, value in pairs:
        if key in entry:
            raise InputError(f'The key "{key}" is given twice in one entry.')
        entry[key] = value
    return entry


def _scalar(event: yaml.ScalarEvent) -> Any:
    text = event.value
    if event.style or event.tag:
        return text
    if NUMBER.fullmatch(text):
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    return WORDS.get(text.lower(), text)


class _Builder:
    """Builds from the parser's events, so that limits apply before a large file is in memory."""

    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def document(self) -> Any:
        documents = [
            self.value(next(self.events), 0)
            for event in self.events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        filled = [document for document in documents if document is not None]
        if len(filled) > 1:
            raise InputError('The file holds several documents, split by "---". Give one farm per file.')
        return filled[0] if filled else None

    def value(self, event: Any, depth: int) -> Any:
        line = event.start_mark.line + 1
        if depth > MAX_DEPTH:
            raise InputError(f"Line {line} is nested deeper than {MAX_DEPTH} levels.")
        before = self.values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(f'Line {line} uses "*{event.anchor}", which is not defined above it.')
            value, size = self.anchors[event.anchor]
            self.count(size, line)
            return value
        self.count(1, line)
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.value(item, depth + 1) for item in self.until_end()]
        else:
            value = self.entry(line, depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def entry(self, line: int, depth: int) -> Entry:
        own: dict[str, Any] = {}
        for event in self.until_end():
            key_line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError(f"Line {key_line} has a key that is not a plain name.")
            if event.value in own:
                raise InputError(f'Line {key_line} gives "{event.value}" a second time in one entry.')
            own[event.value] = self.value(next(self.events), depth + 1)
        merged = own.pop("<<", [])
        entry = Entry()
        entry.line = line
        for base in reversed(merged if isinstance(merged, list) else [merged]):
            if not isinstance(base, dict):
                raise InputError(f'Line {line}: "<<" must name an entry, as in "<<: *plot".')
            entry.update(base)
        entry.update(own)
        return entry

    def until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def count(self, values: int, line: int) -> None:
        self.values += values
        if self.values > MAX_VALUES:
            raise InputError(f"By line {line}, aliases included, the file holds over {MAX_VALUES:,} values.")
