"""Stream the records of a JSON file with their line numbers, and continue after a broken one.

JSON lines, arrays, consecutive pretty-printed pages and an archive's JavaScript are all read in the
same way, as a sequence of values. Arrays and lists of posts are read item by item, not loaded
whole. The standard library parses each value, because streaming parsers neither count lines nor
recover from errors.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any, NamedTuple

from hazardrank.readers.decoding import limits
from hazardrank.readers.decoding.blocks import PIECE, Block
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.text import open_text
from hazardrank.readers.decoding.unpack import starts_with
from hazardrank.readers.records import Reject

POST_LISTS = ("statuses", "feed", "tweets", "posts", "results", "records")

_CHUNK = 1 << 17
_LOOKAHEAD = 1 << 12
_GAP = re.compile(r"(?:[\s,;\ufeff\x1e\0]+|(?://|```)[^\n]*)*+")
_ASSIGNMENT = re.compile(r"(?:var )?([A-Za-z][\w.]*) *= *(?=\s*[\[{])")
_JSON_START = re.compile(r'\{\s*["\'}]|\[\s*(?:[\[\]{"]|\d+\s*(?:,|\]\s*$))|"\{\\"')
# The first line of a log may be a message or the end of a cut record, so later lines count too.
_LATER_LINE = re.compile(r'(?:[^\n]*\n){1,3}\{"[^"]')
_PAGE = re.compile(
    r'\{(?:\s*"[^"]*"\s*:\s*(?:"[^"]*"|[\w.+-]+)\s*,){0,20}'
    rf'\s*"(?:{"|".join(POST_LISTS)})"\s*:\s*\[(?=\s*\{{)'
)
_LIST_OF_RECORDS = re.compile(r"\[(?=\s*[{\]])")
_KEY = re.compile(r'"((?:[^"\\]|\\.){0,200})"\s*:')
_MESSAGES = re.compile(r'"(messages|comments|replies|posts|tweets|submissions)"\s*:\s*\[\s*\{')
_FIRST_KEY = re.compile(r'\{\s*("[^"]{1,100}")')
# The first line of a record that spans several lines.
_MULTILINE_START = re.compile(r"\{(?:[^\n]*[,\[{])?[ \r]*\n")
_FLAT_LINE = re.compile(r'\{"[^{\n]*+\n')
_DECODER = json.JSONDecoder()
_CUT = "the file ends in the middle of this record, so it was cut short"
# Given whole lines and the number of the first.
_AsBlock = Callable[[str, int], Block | None]


class Value(NamedTuple):
    line: int
    data: Any
    raw: str
    # The object that holds this value's list, such as a chat with its id.
    page: Mapping[str, Any] = {}

    def items(self, key: str) -> Iterator["Value"]:
        """The items of the list under one of this object's keys, or the object under it."""
        at = _after_gap(self.raw, 1)
        line, counted = self.line, 0
        while self.raw[at] != "}":
            name, at = _DECODER.raw_decode(self.raw, at)
            at = _after_gap(self.raw, self.raw.index(":", at) + 1)
            if name == key:
                is_list = self.raw[at] == "["
                end = at + is_list
                while self.raw[at := _after_gap(self.raw, end)] != "]":
                    line, counted = line + self.raw.count("\n", counted, at), at
                    data, end = _DECODER.raw_decode(self.raw, at)
                    yield Value(line, data, self.raw[at:end], self.data)
                    if not is_list:
                        break
                return
            at = _after_gap(self.raw, _DECODER.raw_decode(self.raw, at)[1])


class _TooLarge(Exception):
    """The next value does not fit in the buffer."""


def is_json(source: Source) -> bool:
    if starts_with(source, rb"PAR1|PK\x03\x04"):
        return False
    head = _head(source)
    return bool(_JSON_START.match(head) or _ASSIGNMENT.match(head) or _LATER_LINE.match(head))


def script_variable(source: Source) -> str:
    """The name to which an archive's file assigns its data, such as window.YTD.tweets.part0."""
    found = _ASSIGNMENT.match(_head(source))
    return found[1] if found else ""


def json_values(source: Source) -> Iterator[Value | Reject]:
    return json_blocks(source, None)


def json_blocks(source: Source, as_block: _AsBlock | None) -> Iterator[Any]:
    """The values, with a Block in place of each run of lines that `as_block` accepts."""
    with open_text(source) as stream:
        scanner = _Scanner(source, stream)
        try:
            yield from scanner.values(as_block)
        except _TooLarge:
            raise source.too_large(scanner.line) from None


def _head(source: Source) -> str:
    with open_text(source) as stream:
        head = stream.read(_CHUNK)
    return head[_after_gap(head, 0) :]


def _after_gap(text: str, at: int) -> int:
    return _GAP.match(text, at).end()  # type: ignore[union-attr]


def _too_deep(data: Any, raw: str) -> bool:
    if raw.count("{") + raw.count("[") <= limits.NESTING:
        return False
    level = [data] if type(data) in (dict, list) else []
    for _ in range(limits.NESTING):
        level = [
            child
            for part in level
            for child in (part.values() if type(part) is dict else part)
            if type(child) in (dict, list)
        ]
        if not level:
            return False
    return True


class _Scanner:
    def __init__(self, source: Source, stream: IO[str]) -> None:
        self.source, self.stream = source, stream
        self.text, self.at, self.line, self.ended = "", 0, 1, False
        # The white space before the next value, if that starts its line.
        self.indent: str | None = ""
        # For each open list, whether it is inside a page.
        self.open_lists: list[bool] = []

    def values(self, as_block: _AsBlock | None) -> Iterator[Value | Block | Reject]:
        offered_to = 0
        while character := self._peek():
            if as_block and self.line > offered_to and (piece := self._flat_lines()):
                offered_to = self.line + piece.count("\n") - 1
                if block := as_block(piece, self.line):
                    self._move_to(self.at + len(piece))
                    yield block
            elif character == "]" and self.open_lists:
                self._move_to(self.at + 1)
                if self.open_lists.pop():
                    yield from self._rest_of_page()
            elif not self._enter(character):
                yield from self._whole_or_parts({})
        if self.open_lists:
            yield self.source.reject(self.line, "the file ends inside a list, so it was cut", "")

    def _flat_lines(self) -> str:
        """The next whole lines, if the first looks like a flat record outside any list."""
        if self.open_lists or not _FLAT_LINE.match(self.text, self.at):
            return ""
        while not self.ended and len(self.text) - self.at < min(PIECE, limits.RECORD_SIZE):
            self._read_more()
        return self.text[self.at : self.text.rfind("\n", self.at, self.at + PIECE) + 1]

    def _whole_or_parts(self, page: Mapping[str, Any]) -> Iterator[Value | Reject]:
        """The next value or, if it is an object over the size limit, the items of its lists."""
        line, is_object = self.line, self.text[self.at] == "{"
        try:
            value = self._value()
        except _TooLarge:
            if not is_object:
                raise self.source.too_large(line) from None
            yield from self._parts(line)
        else:
            yield value._replace(page=page) if page and isinstance(value, Value) else value

    def _parts(self, line: int) -> Iterator[Value | Reject]:
        """Stream a large object, such as the export of a chat. Its small values are the `page`."""
        page: dict[str, Any] = {}
        self._move_to(self.at + 1)
        self.open_lists.append(False)
        while self._peek() == '"' and (key := _KEY.match(self.text, self.at)) and self.open_lists:
            self._move_to(key.end())
            first = self._peek()
            if _LIST_OF_RECORDS.match(self.text, self.at) and self._lists_posts():
                self._move_to(self.at + 1)
                while self._peek() not in "]" and self.open_lists:
                    yield from self._whole_or_parts(page)
                self._move_to(self.at + self.text.startswith("]", self.at))
            elif first == "{" and self._lists_posts():
                yield from self._parts(self.line)
            else:
                try:
                    value = self._value()
                except _TooLarge:
                    raise self.source.too_large(line) from None
                if isinstance(value, Reject):
                    yield value
                    return
                page[key[1]] = value.data
        if self._peek() == "}" and self.open_lists:
            self._move_to(self.at + 1)
            self.open_lists.pop()

    def _lists_posts(self) -> bool:
        """Whether the next value is too large to hold, or has a list of messages inside."""
        try:
            _, end = self._decode()
        except (_TooLarge, ValueError, RecursionError):
            return True  # A broken record inside is rejected when it is reached.
        return bool(_MESSAGES.search(self.text, self.at, end))

    def _enter(self, character: str) -> bool:
        """Step into a list of records, or past `name =`."""
        if character == "{":
            found = _PAGE.match(self.text, self.at) if len(self.open_lists) < 2 else None
        elif character == "[" and not self.open_lists:
            self.open_lists.append(False)
            self._move_to(self.at + 1)
            return True
        elif character == "[":
            found = _LIST_OF_RECORDS.match(self.text, self.at) if len(self.open_lists) < 2 else None
        else:
            found = _ASSIGNMENT.match(self.text, self.at)
        if found:
            self._move_to(found.end())
            if character in "{[":
                self.open_lists.append(character == "{")
        return found is not None

    def _rest_of_page(self) -> Iterator[Reject]:
        """Skip the keys after a page's list, such as its cursor, by parsing them as an object."""
        self.text, self.at, self.indent = '{"":0' + self.text[self.at :], 0, None
        for rest in self._whole_or_parts({}):
            if isinstance(rest, Reject):
                yield rest._replace(raw=rest.raw.removeprefix('{"":0'))
            elif unread := _MESSAGES.search(rest.raw):
                message = f"its list {unread[1]!r} was not read. Save it as a file of its own."
                self.source.warn(message, once="second list")

    def _value(self) -> Value | Reject:
        line = self.line
        too_deep = f"it is nested deeper than the limit of {limits.NESTING} levels"
        try:
            data, end = self._decode()
        except RecursionError:
            return self._reject_to_next(too_deep)
        except json.JSONDecodeError as error:
            rest = self.text[error.pos : error.pos + _LOOKAHEAD]
            if self.ended and self._ran_out(error) and rest.strip()[:1] not in ("}", "]"):
                return self._reject_to_next(_CUT)
            return self._reject_to_next(
                f"it is not valid JSON, or is cut ({error.msg.removesuffix(' at')})"
            )
        except ValueError:
            return self._reject_to_next("it holds a number of thousands of digits")
        raw = self.text[self.at : end]
        self._move_to(end)
        if _too_deep(data, raw):
            return self.source.reject(line, too_deep, raw)
        if type(data) is str and data.startswith('{"'):
            return self._encoded_twice(Value(line, data, raw))
        return Value(line, data, raw)

    def _encoded_twice(self, value: Value) -> Value | Reject:
        """Decode JSON inside a string. Scripts often call json.dump on text that is JSON."""
        try:
            return Value(value.line, json.loads(value.data), value.data)
        except (ValueError, RecursionError):
            return self.source.reject(value.line, "it is not valid JSON", value.raw)

    def _decode(self) -> tuple[Any, int]:
        if not self.open_lists and self.text[self.at] not in '{"':
            # For example a log line that starts with a date: its year would parse as a number.
            raise json.JSONDecodeError("Expecting an object", "", self.at)
        while True:
            try:
                return _DECODER.raw_decode(self.text, self.at)
            except json.JSONDecodeError as error:
                if self.ended or not self._ran_out(error):
                    raise
            self._read_more()

    def _ran_out(self, error: json.JSONDecodeError) -> bool:
        longest_token = len("\\ud83d\\ude00")
        return error.msg.startswith("Unterminated") or len(self.text) - error.pos <= longest_token

    def _reject_to_next(self, reason: str) -> Reject:
        """Reject everything up to where the next record seems to start."""
        starts = [r"(?P<top>\n(?=[\[{]))"]
        if not self.open_lists and not _MULTILINE_START.match(self.text, self.at):
            starts = [r"(?P<top>\n)"]
        elif self.open_lists and self.indent is not None:
            starts.insert(0, rf"\n{self.indent}(?=\{{)")
        elif self.open_lists and (key := _FIRST_KEY.match(self.text, self.at)):
            starts.append(rf",\s*(?=\{{\s*{re.escape(key[1])})")
        pattern = re.compile("|".join(starts))
        while not (found := pattern.search(self.text, self.at + 1)) and not self.ended:
            self._read_more()
        end = found.start() if found else len(self.text)
        if not found or found["top"]:
            self.open_lists.clear()
        if end - self.at > _CHUNK:
            reason += f"; the {end - self.at:,} characters set aside may hold many records"
        reject = self.source.reject(self.line, reason, self.text[self.at : end])
        self._move_to(end)
        return reject

    def _peek(self) -> str:
        """The first character of the next token. Enough text is buffered to recognise the token."""
        self.indent = "" if self.line == 1 and not self.text else None
        while True:
            end = _after_gap(self.text, self.at)
            if self.ended or len(self.text) - end >= _LOOKAHEAD:
                break
            self._read_more()
        _, newline, last = self.text[self.at : end].rpartition("\n")
        if newline and not last.strip(" \t"):
            self.indent = last
        self._move_to(end)
        return self.text[end : end + 1]

    def _move_to(self, end: int) -> None:
        self.line += self.text.count("\n", self.at, end)
        self.at = end

    def _read_more(self) -> None:
        """Double the buffer, so that a long record is parsed only a few times."""
        held = len(self.text) - self.at
        if held > limits.RECORD_SIZE:
            raise _TooLarge
        more = self.stream.read(max(_CHUNK, min(held, limits.RECORD_SIZE + 1 - held)))
        self.text, self.at, self.ended = self.text[self.at :] + more, 0, not more
