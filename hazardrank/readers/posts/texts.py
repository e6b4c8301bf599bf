"""The columns in which a table has a post's text, and that of the post it retweets."""

import re

from hazardrank.readers.decoding.accounts import RETWEET_PREFIX
from hazardrank.readers.decoding.columns import ABSENT, Table
from hazardrank.readers.decoding.pointers import COUNT
from hazardrank.readers.decoding.values import MISSING, BadRecord, from_bytes_repr, post_text
from hazardrank.readers.formats.entries import TableFormat
from hazardrank.readers.posts.sample import Sample

# R on Windows writes characters that its code page lacks in the form <U+1F600>.
_R_ESCAPE = re.compile(r"<U\+([0-9A-F]{4}|000[0-9A-F]{5})>")
# A scraper of X's pages may mistake the byline for the text: name, handle and date on three lines.
_BYLINE = re.compile(r"\A[^\n]*\n@\w+\n·")


class TextColumns:
    def __init__(self, table: Table, sample: Sample, entry: TableFormat) -> None:
        self.entry = entry
        self.texts = texts = table.find_all("text")
        self.column = table.require("text", "the text of a post") if texts else None
        if len(texts) > 1 and sample.holds(self.column, _BYLINE.search):
            self.column = texts[1]
        # An empty column, or one of numbers, does not bear out its header.
        elif len(texts) > 1 and all(COUNT.fullmatch(cell) for cell in sample.filled(self.column)):
            self.column = sample.prose(texts) or self.column
        is_fixed = "text" in entry.fields
        self.others = [i for i in texts[1:] if i in table.find_all("longer_text") and not is_fixed]
        self.originals = table.find_all("retweeted_text")
        self.used = {*texts, *self.originals}

    def own(self, cells: list[str], post_id: str | None) -> str:
        if self.column is None:
            return ""
        text = cells[self.column]
        if self.others:
            texts = [cells[i] for i in (self.column, *self.others) if cells[i] not in MISSING]
            text = max(texts, key=len, default=text)
        if text is ABSENT:  # Records of several kinds may keep their texts under different keys.
            text = next((cells[i] for i in self.texts if cells[i] is not ABSENT), ABSENT)
        if text is ABSENT:
            raise BadRecord("it has no text")
        return self.read(text, post_id)

    def read(self, text: str, post_id: str | None = None) -> str:
        if text == "#NAME?":
            raise BadRecord("a spreadsheet took its text for a formula, and saved #NAME? instead")
        return self._decoded(text, "&" in text and not (post_id or "").startswith("at://"))

    def of_retweet(self, text: str, cells: list[str] | dict[int, str], name: str | None) -> str:
        """Build "RT @name: full text" from whichever parts the table has."""
        if self.column is None:
            return ""
        prefix = RETWEET_PREFIX.match(text)
        if prefix and self.entry.bare_retweets and name and prefix[1].lower() != name.lower():
            prefix = None  # the prefix belongs to the original, which is a typed retweet
        body = text[prefix.end() :] if prefix else text
        if full := next((cells[i] for i in self.originals if cells[i] not in MISSING), None):
            body = max(self._decoded(full), body, key=len)
        if prefix:
            return prefix[0] + body
        return f"RT @{name}: {body}" if name else body

    def _decoded(self, cell: str, escaped: bool = True) -> str:
        if self.entry.clean:
            cell = self.entry.clean(cell)
        elif "<U+" in cell:
            cell = _R_ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell)
        elif cell[:1] == "b":
            cell = from_bytes_repr(cell)
        return post_text(cell, escaped)
