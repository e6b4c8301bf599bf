"""Find and read the columns that say what each post retweets, quotes, replies to or mentions."""

import re
from collections import defaultdict
from collections.abc import Collection
from operator import itemgetter
from typing import cast

from hazardrank.readers.account_names import is_personal_name
from hazardrank.readers.decoding.accounts import references
from hazardrank.readers.decoding.columns import squashed
from hazardrank.readers.decoding.pointers import (
    COUNT,
    EMPTY,
    TRUE,
    Part,
    Pointer,
    joined,
    pointers,
    quoted_by_link,
)
from hazardrank.readers.decoding.values import BadRecord, Kind, LostDigits, kind_named
from hazardrank.readers.formats.entries import TableFormat
from hazardrank.readers.formats.x_v1 import FIRST_QUOTES
from hazardrank.readers.posts.headers import KEY_ORDER, KIND_FIELDS, Role, flag_kind, reference_role
from hazardrank.readers.posts.identity import IdentityColumns
from hazardrank.readers.posts.losses import Losses
from hazardrank.readers.records import Post, Reference

_BOOLEANS = EMPTY | TRUE | {"F", "f", "N", "n"}
# One month in the units of X's ids. Posts respond to recent posts, but rarely to new accounts.
_MONTH = 30 * 86_400_000 << 22
# The kind of a reference in a row that has no type.
UNTYPED: dict[str, Kind] = {"parent": "reply", "receiver": "mention"}
_TYPED_QUOTE = re.compile(r"(?:^|\s)QT @(\w+)")
TYPED_RETWEET = re.compile(r"\b[RM]T\b[\s:.]*@\w", re.IGNORECASE)
_FIRST_HANDLE = re.compile(r"\.?@(\w+(?:[.-]\w+)*)")


class ReferenceColumns:
    """The reference columns. Headers give the candidates, and the first rows show their content."""

    def __init__(
        self, identity: IdentityColumns, taken: Collection[int | None], allows_names: bool
    ) -> None:
        self.table, self.sample = table, sample = identity.table, identity.sample
        self.identity, self.allows_names = identity, allows_names
        types = table.find_all("type")
        self.type = next((i for i in types if sample.share(i, kind_named)), next(iter(types), None))
        self.flags = {i: kind for i, h in enumerate(table.headers) if (kind := flag_kind(h))}
        self.roles: dict[int, Role] = {}
        self.turned_off: set[int] = set()
        for i, role in sorted(self._candidates(taken).items(), key=lambda item: item[1].rank):
            if self._is_flag(i, role):
                self._add_flag(i, role)
            elif part := (self._receiver_part if role.kind == "receiver" else self._part)(i, role):
                self.roles[i] = role._replace(part=part)
        self.kinds = {role.kind for role in self.roles.values()}
        self.used = {*self.roles, *self.flags, *self.turned_off, self.type}

    def _candidates(self, taken: Collection[int | None]) -> dict[int, Role]:
        table = self.table
        mapping = table.layout.mapping(table.source)
        named = {i for header in mapping.values() for i in table.named(header)}
        roles = {
            i: role
            for i, header in enumerate(table.headers if table.has_header else ())
            if i not in taken and i not in named and (role := reference_role(header))
        }
        # A column named by the user or by the tool's entry wins over one found by its header.
        for kind, field in (*KIND_FIELDS.items(), ("receiver", "receiver")):
            if mapping.get(field, table.layout.fields.get(field)) == "":
                self.turned_off |= {i for i, role in roles.items() if role.kind == kind}
                continue
            for i in table.find_all(field):
                usual = reference_role(table.headers[i])
                if usual and usual.kind == kind and i in named:
                    roles[i] = usual._replace(rank=-1, may_be_count=False)
                elif i in named or (i not in taken and not (usual and usual.kind == kind)):
                    roles[i] = Role(
                        kind, "accounts" if kind in ("mention", "receiver") else "either"
                    )
        return {i: role for i, role in roles.items() if i not in self.turned_off}

    def _cells(self, column: int) -> set[str]:
        return set(self.sample.filled(column)) - (EMPTY - TRUE)

    def _keys(self, column: int) -> set[str]:
        """The bare handles and ids in a column."""
        words = {word for cell in self._cells(column) for word in _words(cell)}
        return words | {word.lower().removeprefix("@") for word in words}

    def _is_flag(self, column: int, role: Role) -> bool:
        cells = set(self.sample.filled(column))
        is_bare = role.may_be_count or (role.part == "either" and role.kind in KIND_FIELDS)
        is_filled = cells - EMPTY or cells & {"True", "TRUE", "true", "False", "FALSE", "false"}
        is_account = "1" in cells and "1" in self.identity.known_accounts and not role.may_be_count
        return bool(is_bare and is_filled and cells <= _BOOLEANS and not is_account)

    def _add_flag(self, column: int, role: Role) -> None:
        # If there is a `favorited` column, `retweeted` says what the collector's own account did.
        is_viewers = self.table.named("favorited") or self.table.named("favourited")
        if not (is_viewers or squashed(self.table.headers[column]).endswith("s")):
            self.flags[column] = role.kind

    def _receiver_part(self, column: int, role: Role) -> Part | None:
        keys, identity = self._keys(column), self.identity
        accounts = keys & identity.known_accounts
        posts = {key for key in keys & identity.known_posts if len(key) > 9}
        is_expected = self.sample.share(self.type, kind_named) or self.table.find("text") is None
        is_plain = accounts or posts or any("@" in c or "/" in c for c in self._cells(column))
        is_target = squashed(self.table.headers[column]) == "target" and role.rank >= 0
        if is_target and not (is_expected or is_plain):
            return None  # a label, as in data for training classifiers
        if len(posts) > len(accounts) or (not accounts and self._are_recent_posts(column)):
            return "post"
        if role.part == "accounts" and self._are_names(column):
            return "name"
        return "accounts" if role.part == "account_id" and identity.author is None else role.part

    def _part(self, column: int, role: Role) -> Part | None:
        if role.may_be_count and any(map(COUNT.fullmatch, self._cells(column))):
            return None
        keys, identity = self._keys(column), self.identity
        accounts, posts = len(keys & identity.known_accounts), len(keys & identity.known_posts)
        has_numbers = any(map(str.isdigit, keys))
        # Small numbers are counts, unless the table's own accounts or posts are numbered so.
        is_small = 2 * sum(map(_is_small_number, keys)) > len(keys)
        is_numbered = any(map(_is_small_number, [*identity.known_accounts, *identity.known_posts]))
        if role.rank >= len(KEY_ORDER) + 1 and is_small and not is_numbered:
            return None
        if (
            role.part not in ("post", "account_id")
            and accounts >= posts
            and self._are_names(column)
        ):
            return "name"
        if role.part == "account_id" and identity.author is None and role.kind != "mention":
            return "account"  # read as the author's own id is, which may be a handle
        if role.part == "post" and accounts > posts and not has_numbers:
            return "account"
        if role.part != "either":
            return role.part
        if posts > accounts or (not accounts and self._are_recent_posts(column)):
            return "post"
        return "account" if accounts and has_numbers else "either"

    def _are_names(self, column: int) -> bool:
        """Whether spaces in this column are part of names, and do not separate handles."""
        if self.identity.has_only_names:
            return True
        known = self.identity.known_accounts
        spaced = [cell for cell in self._cells(column) if " " in cell]
        names = [
            cell
            for cell in spaced
            if cell.lower() in known
            or (is_personal_name(cell) and known.isdisjoint(cell.lower().split()))
        ]
        return (
            2 * len(names) > len(spaced) and self.identity.author_id is None and self.allows_names
        )

    def _are_recent_posts(self, column: int) -> bool:
        if (own := self.identity.id) is None:
            return False
        gaps = [
            int(cells[own]) - int(word)
            for cells in self.sample.rows
            for word in _words(cells[column])
            if re.fullmatch(r"[0-9]{16,19} [0-9]{2,19}", f"{cells[own]} {word}")
        ]
        return 2 * sum(0 < gap < _MONTH for gap in gaps) > len(gaps)


def _is_small_number(key: object) -> bool:
    return bool(re.fullmatch(r"\d{1,5}(?:\.0)?", str(key)))


def _words(cell: str) -> list[str]:
    return [] if "/" in cell or "{" in cell else re.findall(r"""[^\s,;|\[\]'"]+""", cell)


class ReferenceReader:
    def __init__(
        self, columns: ReferenceColumns, entry: TableFormat, losses: Losses, is_log: bool
    ) -> None:
        table = columns.table
        self.table, self.columns, self.entry, self.losses = table, columns, entry, losses
        self.type, self.flags = columns.type, columns.flags
        self.groups: dict[tuple[str, str], list[tuple[int, Role]]] = defaultdict(list)
        order = [*KIND_FIELDS, *sorted(columns.kinds)]
        for i, role in sorted(columns.roles.items(), key=lambda item: order.index(item[1].kind)):
            self.groups[role.kind, role.group].append((i, role))
        # Logs number their accounts from 0.
        self.no_receiver = EMPTY - {"0"} if is_log else EMPTY
        self.unset = self.no_receiver - TRUE
        is_turned_off = table.layout.mapping(table.source).get("quoted") == ""
        self.urls = None if is_turned_off or "quote" in columns.kinds else table.find("urls")
        self.reposter = table.find_all("reposter") + table.find_all("reposter_id")
        self.own_link = columns.identity.link
        self.thread = table.named("conversation_id")
        used = [*columns.roles, *self.flags, *([] if self.urls is None else [self.urls])]
        # One column is repeated so that itemgetter returns a tuple even for a single column.
        self.cells = itemgetter(*used, used[0]) if used else None

    def is_blank(self, cells: list[str]) -> bool:
        """Whether the row surely has no references. This fast check lets most rows skip `read`."""
        return (
            (self.cells is None or self.unset.issuperset(self.cells(cells)))
            and (self.type is None or not kind_named(cells[self.type]))
            and not self.entry.typed_quotes
        )

    def read(self, line: int, cells: list[str], post: Post) -> tuple[Reference, ...]:
        typed = None if self.type is None else kind_named(cells[self.type])
        flagged = [cast(Kind, kind) for i, kind in self.flags.items() if cells[i] in TRUE]
        marked = [typed, *flagged] if typed else flagged
        found = self._stated(line, cells, post, marked)
        if self.entry.lists_participants:
            found = self._parent_only(cells, post, found)
        if self.entry.lists_quoted_mentions:
            typed_handles = {None, *re.findall(r"[@＠](\w+)", post.text.lower(), re.ASCII)}
            found = [ref for ref in found if ref.kind != "mention" or ref.handle in typed_handles]
        if not marked and self.urls is None and not self.entry.typed_quotes:
            return references(found)
        kinds = {ref.kind for ref in found}
        if "retweet" in kinds or post.text[:4] == "RT @":
            return references(found)
        if "quote" not in kinds and (quote := self._shown_quote(cells, post, "quote" in marked)):
            found.insert(0, quote)
            kinds.add("quote")
        for kind in [k for k in marked if k == "retweet"] or marked:
            if kind not in kinds:
                kinds.add(kind)
                found += self._source_in_text(line, cells, kind, post)
        return references(found)

    def spelling(self, cells: list[str] | dict[int, str], name: str) -> str:
        """A handle with the capitalisation that it has in the table."""
        written = (cells[i].strip().removeprefix("@") for i in self.columns.roles)
        return next((cell for cell in written if cell.lower() == name), name)

    def _stated(
        self, line: int, cells: list[str], post: Post, marked: list[Kind]
    ) -> list[Reference]:
        found: list[Reference] = []
        failed: list[tuple[int, str]] = []
        for (kind, group), columns in self.groups.items():
            parts, empty = [], self.no_receiver if kind == "receiver" else EMPTY
            for i, role in columns:
                if cells[i] in empty or (role.may_be_count and COUNT.fullmatch(cells[i])):
                    continue
                try:
                    parts.append(pointers(cells[i], role.part))
                except LostDigits as error:
                    message = f"{error}. The posts were kept without such ids."
                    self.table.source.warn(message, line, once="id")
                except BadRecord:
                    failed.append((i, kind))
            for pointer in joined(parts) if parts else ():
                if pointer.post_id == post.id and pointer.handle in (None, post.author):
                    continue  # the row's own id or link
                if kind in KIND_FIELDS:
                    found.append(Reference(kind, *pointer[:3]))
                elif (
                    typed := pointer.kind
                    or self._own_type(cells, group)
                    or next(iter(marked), UNTYPED.get(kind))
                ):
                    _add(found, Reference(typed, *pointer[:3]))
                elif not {post.author, post.author_id} & set(filter(None, pointer)):
                    i = next(i for i, _ in columns if cells[i] not in empty)
                    self.losses.add("untyped", self.table.headers[i], line, cells[i])
        for i, kind in failed:
            if not any(kind not in KIND_FIELDS or ref.kind in (kind, "retweet") for ref in found):
                self.losses.add("unreadable", self.table.headers[i], line, cells[i])
        return found

    def _own_type(self, cells: list[str], index: str) -> Kind | None:
        """The type of one reference, if the API's list of references is spread over columns."""
        columns = self.type_columns(index)
        return kind_named(cells[columns[0]]) if columns else None

    def type_columns(self, index: str) -> list[int]:
        return self.table.named(f"referenced_tweets.{index}.type") if index else []

    def _parent_only(self, cells: list[str], post: Post, found: list[Reference]) -> list[Reference]:
        """In a reply, keep only the first participant who is not the author. Else keep none."""
        is_reply = not any(cells[i] == post.id for i in self.thread)
        others = [ref for ref in found if ref.kind == "reply" and ref.handle != post.author]
        return [ref for ref in found if ref.kind != "reply" or (is_reply and ref in others[:1])]

    def _shown_quote(self, cells: list[str], post: Post, is_marked: bool) -> Reference | None:
        """Find a quote that appears only in the text or in the list of links."""
        if self.entry.typed_quotes and (typed := _TYPED_QUOTE.search(post.text)):
            return Reference("quote", typed[1].lower())
        # A marked quote's link may be in any column.
        links = " ".join(c for c in (post.text, *cells) if "status" in c) if is_marked else ""
        if is_marked and self.own_link is not None:
            links = links.replace(cells[self.own_link], "")
        if self.urls is not None and post.time >= FIRST_QUOTES:
            links += f" {cells[self.urls]}"
        link = quoted_by_link(links, post.id) if "status" in links else None
        return Reference("quote", *link[:3]) if link else None

    def _source_in_text(
        self, line: int, cells: list[str], kind: Kind, post: Post
    ) -> list[Reference]:
        """Look in the text for the source of a row that is marked as a response but names none."""
        if kind == "reply" and (first := _FIRST_HANDLE.match(post.text)):
            is_domain = "." in (post.author or "") or post.platform not in ("x", None)
            return [
                Reference(kind, (first[1] if is_domain else re.split("[.-]", first[1])[0]).lower())
            ]
        if kind == "retweet":
            has_reposter = any(cells[i] not in EMPTY for i in self.reposter)
            if not (has_reposter or TYPED_RETWEET.search(post.text)):
                self.losses.add(
                    "reposterless" if self.entry.shows_originals else "sourceless", kind, line
                )
        # If the table has a column for the source, an empty cell means that the post was deleted.
        elif kind != "mention" and kind not in self.columns.kinds:
            self.losses.add("sourceless", kind, line)
        return []


def _add(found: list[Reference], new: Reference) -> None:
    """Add a reference, or merge it into one of the same kind that does not contradict it."""
    for i, old in enumerate(found):
        agree = all(a == b or not (a and b) for a, b in zip(old, new, strict=True))
        if agree and new.kind != "mention":
            (both,) = joined([(Pointer(*old[1:]),), (Pointer(*new[1:]),)])
            found[i] = Reference(new.kind, *both[:3])
            return
    found.append(new)
