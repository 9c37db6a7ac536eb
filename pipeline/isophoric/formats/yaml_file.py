"""YAML and JSON files as plain data, with the line of every key.

PyYAML parses; the values are built here, since its own follow YAML 1.1, where `no` is false,
`010` is 8, `1e9` is text and the last of two equal keys wins.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from isophoric.errors import InputError
from isophoric.formats.quantities import DASHES, PLAIN_TYPOGRAPHY, SPACES
from isophoric.formats.text import MEGABYTE, UNREADABLE, quoted, read_text, refusal

LIMIT_BYTES = MEGABYTE
LIMIT_DEPTH = 32
LIMIT_VALUES = 200_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# Longer runs of digits are rows of a mask, and stay text.
_INTEGER = re.compile(r"[-+]?(0|[1-9]\d{0,17})", re.A)
_FLOAT = re.compile(r"[-+]?((\d+\.\d*|\.\d+)(e[-+]?\d+)?|\d+e[-+]?\d+)", re.I | re.A)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_WHOLE_PART = re.compile(rf"[-+{DASHES}]?\d+", re.A)
_FRACTION = re.compile(r"\d+(?![\d.])", re.A)
_CURLY_QUOTES = "“”„‘’‚«»"
_STANDARD_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq")}
_ODD_SPACES = re.compile(f"[\t{SPACES}]+")
_TAB_WIDTHS = (2, 4, 8)
# These hold two numbers, so `[1,0]` cannot be one.
_VECTOR_KEYS = ("d1", "d2")
_TOO_DEEP = f"the nesting is past the limit of {LIMIT_DEPTH} levels; check the brackets"


@dataclass(frozen=True, slots=True)
class _Node:
    """`content` is a scalar, a list of nodes or a dict of nodes."""

    content: Any
    line: int
    size: int = 1
    depth: int = 0
    unquoted: str | None = None
    start: int = 0
    end: int = 0

    def plain(self) -> Any:
        if isinstance(self.content, dict):
            return {key: node.plain() for key, node in self.content.items()}
        if isinstance(self.content, list):
            return [node.plain() for node in self.content]
        return self.content


@dataclass(frozen=True)
class YamlFile:
    """`data` holds only dicts with str keys, lists, str, int, float, bool and None."""

    path: Path
    data: Any
    _root: _Node = field(repr=False)

    def line_of(self, keys: Sequence[str | int]) -> int | None:
        """The line of the deepest of these keys and list indices that exists."""
        node, line = self._root, None
        for key in keys:
            children = node.content
            if isinstance(children, list):
                children = dict(enumerate(children))
            if not isinstance(children, dict) or key not in children:
                break
            node = children[key]
            line = node.line
        return line


def read_yaml(path: Path) -> YamlFile:
    """The one document of a YAML or JSON file; an empty file's data is None."""
    text = _ODD_SPACES.sub(_as_separator, read_text(path, LIMIT_BYTES))
    text = re.sub(rf"(?m)^([ \t]*)[{DASHES}•](?=\s)", r"\1-", text)
    # The fence of a block copied from Markdown, and the comments that editors allow in JSON.
    text = re.sub(r"(?m)^```\w* *$", "", text)
    if path.suffix.lower() == ".json":
        text = re.sub(r"(?m)^[ \t]*//.*", "", text)
    tab = re.search(r"(?m)^ *+\t[ \t]*+[^\s#]", text)
    # Tabs indent without doubt where every usual width that parses gives the same data.
    readings, errors = [], []
    for width in _TAB_WIDTHS if tab else _TAB_WIDTHS[:1]:
        builder = _Builder(path, _indented(text, width))
        try:
            root = builder.document()
            readings.append(YamlFile(path, root.plain(), root))
        except InputError as error:
            if builder.values > LIMIT_VALUES:
                raise
            errors.append(error)
    if not readings:
        raise errors[0]
    if tab and any(reading.data != readings[0].data for reading in readings):
        raise refusal(
            path,
            text.count("\n", 0, tab.start()) + 1,
            "tabs and spaces both indent this file, so its meaning depends on a tab's width; "
            "indent with spaces only",
        )
    return readings[0]


def _as_separator(spaces: re.Match[str]) -> str:
    """Tabs and non-breaking spaces become spaces, but for indenting tabs and those in a name."""
    before = spaces.string[max(spaces.start() - 1, 0) : spaces.start()]
    after = spaces.string[spaces.end() : spaces.end() + 1]
    if before in f"\n :,[{{-•{DASHES}" or after in "\n :,]}#":
        return spaces[0].translate(PLAIN_TYPOGRAPHY)
    return spaces[0]


def _indented(text: str, tab_width: int) -> str:
    text = re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(tab_width), text)
    return text.replace("\t", " ")


def _may_be_one_number(left: _Node, right: _Node) -> bool:
    """Whether only a comma stands between a whole number and further digits."""
    return bool(
        right.start == left.end + 1
        and _WHOLE_PART.fullmatch(left.unquoted or "")
        and _FRACTION.match(right.unquoted or "")
    )


class _Builder:
    """Builds nodes from the parser's events, and so can stop as soon as a limit is passed."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.text = text
        self.events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self.anchors: dict[str, _Node] = {}
        self.values = 0

    def document(self) -> _Node:
        try:
            roots = [
                self._node(next(self.events), 0)
                for event in self.events
                if isinstance(event, yaml.DocumentStartEvent)
            ]
        except yaml.YAMLError as error:
            raise self._syntax_refusal(error) from None
        roots = [root for root in roots if root.content is not None]
        if len(roots) > 1:
            message = "a second YAML document starts here; remove the `---`, or split the file"
            raise refusal(self.path, roots[1].line, message)
        return roots[0] if roots else _Node(None, 1)

    def _syntax_refusal(self, error: yaml.YAMLError) -> InputError:
        if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
            odd = yaml.reader.Reader.NON_PRINTABLE.search(self.text)
            line = self.text.count("\n", 0, odd.start()) + 1 if odd else None
            return refusal(self.path, line, "YAML does not allow a character here; retype the line")
        cause = str(error.problem)
        if "nesting depth" in cause:  # libyaml reads ahead, and may reach its own limit first
            return refusal(self.path, error.problem_mark.line + 1, _TOO_DEEP)
        if error.context and error.context_mark:
            cause += f", {error.context} that starts on line {error.context_mark.line + 1}"
        if "escape" in cause or "hexdecimal" in cause or "hexadecimal" in cause:
            cure = "write a path with / or in single quotes"
        else:
            cure = "check the indentation, the brackets and quotes, and the space after each colon"
        return refusal(self.path, error.problem_mark.line + 1, f"not valid YAML ({cause}); {cure}")

    def _node(self, event: Any, depth: int, is_row: bool = False) -> _Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise refusal(
                    self.path,
                    line,
                    f"the alias *{event.anchor} names no finished value above it; "
                    f"mark one with &{event.anchor}, or put the text in quotes",
                )
            node = replace(self.anchors[event.anchor], line=line, start=0, end=0)
            self._count(node.size, depth + node.depth, line)
            return node
        if event.tag is not None and event.tag not in _STANDARD_TAGS:
            message = f"the tag {quoted(event.tag)} is not supported; write the plain value"
            raise refusal(self.path, line, message)
        if isinstance(event, yaml.ScalarEvent):
            node = self._scalar(event, line)
            self._count(node.size, depth, line)
        else:
            before = self.values
            self._count(1, depth + 1, line)
            content: Any
            if isinstance(event, yaml.SequenceStartEvent):
                content = children = self._list(depth + 1, is_row)
            else:
                content = self._mapping(depth + 1)
                children = list(content.values())
            below = max((child.depth for child in children), default=0)
            node = _Node(content, line, self.values - before, below + 1)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _count(self, size: int, depth: int, line: int) -> None:
        self.values += size
        if depth > LIMIT_DEPTH:
            raise refusal(self.path, line, _TOO_DEEP)
        if self.values > LIMIT_VALUES:
            raise refusal(
                self.path,
                line,
                f"with its aliases expanded, the file is past the limit of {LIMIT_VALUES:,} "
                "values; use fewer aliases, or split the file",
            )

    def _scalar(self, event: Any, line: int) -> _Node:
        text = event.value
        size = 1 + len(text) // 100  # so that aliases cannot multiply a long text
        if UNREADABLE in text:
            message = f"{quoted(text)} has letters of an unknown code page; save the file as UTF-8"
            raise refusal(self.path, line, message)
        if event.style or (event.tag or "").endswith(":str"):
            return _Node(text, line, size)
        if text and text[0] in _CURLY_QUOTES:
            if len(text) < 2 or text[-1] not in _CURLY_QUOTES:
                message = f'the typographic quote in {quoted(text)} is not YAML; use plain " quotes'
                raise refusal(self.path, line, message)
            return _Node(text[1:-1], line, size)
        plain = text.translate(PLAIN_TYPOGRAPHY)
        value = _WORDS.get(text.lower(), text)
        if _INTEGER.fullmatch(plain):
            value = int(plain)
        elif _FLOAT.fullmatch(plain):
            value = float(plain)
        elif plain.lower().lstrip("+-") in (".inf", ".nan"):
            value = math.inf
        if isinstance(value, float) and not math.isfinite(value):
            message = f"{quoted(text)} is not a finite number; write one, or leave the key out"
            raise refusal(self.path, line, message)
        return _Node(value, line, size, 0, text, event.start_mark.index, event.end_mark.index)

    def _list(self, depth: int, is_row: bool) -> list[_Node]:
        items = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self._node(event, depth, is_row=True))
        pairs = list(pairwise(items))
        doubtful = next((pair for pair in pairs if _may_be_one_number(*pair)), None)
        if doubtful is None:
            return items
        # JSON has no decimal commas, and nobody means any in a table such as [[0,1],[2,3]].
        compact = all(
            right.start == left.end + 1 and isinstance(right.content, int | float)
            for left, right in pairs
        )
        # Nor in a rising series such as [0,15,30].
        rising = compact and len(items) > 2 and all(a.content < b.content for a, b in pairs)
        if rising or (compact and (is_row or self.path.suffix.lower() == ".json")):
            return items
        whole, fraction = (str(node.unquoted) for node in doubtful)
        raise refusal(
            self.path,
            doubtful[0].line,
            f"in a list, {quoted(f'{whole},{fraction}')} could be one number or two; write "
            f"{quoted(f'{whole}.{fraction}')} for one, or put a space after the comma for two",
        )

    def _mapping(self, depth: int) -> dict[str, _Node]:
        entries: dict[str, _Node] = {}
        last_name, last = "", _Node(None, 0)
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self._node(event, depth)
            is_vector = str(key.content).lower() in _VECTOR_KEYS
            value = self._node(next(self.events), depth, is_row=is_vector)
            name = key.content if key.unquoted is None else key.unquoted
            if not isinstance(name, str):
                message = "a list or a mapping stands where a key should; check the brackets"
                raise refusal(self.path, key.line, message)
            if value.unquoted == "" and _may_be_one_number(last, key):
                # {db: -25,5}: digits alone are no key, so this is the text that `db: -25,5` gives.
                entries[last_name] = last = _Node(f"{last.unquoted},{name}", last.line)
                continue
            if value.unquoted == "" and re.search(r"\w:\S", key.unquoted or ""):
                message = f"{quoted(name)} has no value; put a space after its colon"
                raise refusal(self.path, key.line, message)
            if name in entries:
                raise refusal(
                    self.path,
                    key.line,
                    f"the key {quoted(name)} is repeated from line {entries[name].line}; "
                    "remove or rename one of the two",
                )
            entries[name] = last = replace(value, line=key.line)
            last_name = name
        return self._merged(entries)

    def _merged(self, entries: dict[str, _Node]) -> dict[str, _Node]:
        """With the keys that `<<` brings in; the mapping's own win, then the earlier source's."""
        if (merge := entries.pop("<<", None)) is None:
            return entries
        inherited: dict[str, _Node] = {}
        for source in merge.content if isinstance(merge.content, list) else [merge]:
            if not isinstance(source.content, dict):
                message = "`<<` merges mappings only; give it an alias such as *common"
                raise refusal(self.path, merge.line, message)
            for name, node in source.content.items():
                inherited.setdefault(name, node)
        return inherited | entries
