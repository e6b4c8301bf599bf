"""Find the columns in which a table says what each post retweets, quotes, answers or mentions."""

import re
from collections.abc import Collection

from hazardrank.readers.decoding.columns import Table, squashed
from hazardrank.readers.decoding.pointers import COUNT, EMPTY, TRUE, Part
from hazardrank.readers.decoding.words import kind_named
from hazardrank.readers.posts.columns import IdentityColumns, Sample
from hazardrank.readers.posts.headers import KIND_FIELDS, Role, flag_kind, reference_role

_BOOLEANS = EMPTY | TRUE | {"F", "f", "N", "n"}
# A month in the units of X's ids. A post answers recent posts, but seldom new accounts.
_MONTH = 30 * 86_400_000 << 22


class ReferenceColumns:
    """Headers name the candidates, and the first rows' values tell what each of them holds."""

    def __init__(
        self, table: Table, sample: Sample, identity: IdentityColumns, taken: Collection[int | None]
    ) -> None:
        self.table, self.sample, self.identity = table, sample, identity
        types = table.find_all("type")
        self.type = next((i for i in types if sample.share(i, kind_named)), next(iter(types), None))
        self.flags = {i: kind for i, h in enumerate(table.headers) if (kind := flag_kind(h))}
        self.roles: dict[int, Role] = {}
        self.waived: set[int] = set()
        for i, role in sorted(self._candidates(taken).items(), key=lambda item: item[1].rank):
            if self._is_flag(i, role):
                self._add_flag(i, role)
            elif part := (self._receiver_part if role.kind == "receiver" else self._part)(i, role):
                self.roles[i] = role._replace(part=part)
        self.kinds = {role.kind for role in self.roles.values()}
        self.used = {*self.roles, *self.flags, *self.waived, self.type}

    def _candidates(self, taken: Collection[int | None]) -> dict[int, Role]:
        table = self.table
        mapping = table.layout.mapping(table.source)
        named = {i for header in mapping.values() for i in table.named(header)}
        roles = {
            i: role
            for i, header in enumerate(table.headers if table.has_header else ())
            if i not in taken and i not in named and (role := reference_role(header))
        }
        # What the user or the tool's entry names goes before what a header suggests.
        for kind, field in (*KIND_FIELDS.items(), ("receiver", "receiver")):
            if mapping.get(field, table.layout.fields.get(field)) == "":
                self.waived |= {i for i, role in roles.items() if role.kind == kind}
                continue
            for i in table.find_all(field):
                usual = reference_role(table.headers[i])
                if usual and usual.kind == kind and i in named:
                    roles[i] = usual._replace(rank=-1, may_be_count=False)
                elif i in named or (i not in taken and not (usual and usual.kind == kind)):
                    roles[i] = Role(
                        kind, "accounts" if kind in ("mention", "receiver") else "either"
                    )
        return {i: role for i, role in roles.items() if i not in self.waived}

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
        # Beside `favorited`, `retweeted` says what the collector's own account did.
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
        if role.part == "accounts" and identity.has_only_names:
            return "name"
        return "accounts" if role.part == "account_id" and identity.author is None else role.part

    def _part(self, column: int, role: Role) -> Part | None:
        if role.may_be_count and any(map(COUNT.fullmatch, self._cells(column))):
            return None
        keys, identity = self._keys(column), self.identity
        accounts, posts = len(keys & identity.known_accounts), len(keys & identity.known_posts)
        has_numbers = any(map(str.isdigit, keys))
        if role.part == "account_id" and identity.author is None and role.kind != "mention":
            return "account"  # read as the author's own id is, which may be a handle
        if role.part == "post" and accounts > posts and not has_numbers:
            return "account"
        if role.part != "either":
            return role.part
        if posts > accounts or (not accounts and self._are_recent_posts(column)):
            return "post"
        return "account" if accounts and has_numbers else "either"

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


def _words(cell: str) -> list[str]:
    return [] if "/" in cell or "{" in cell else re.findall(r"""[^\s,;|\[\]'"]+""", cell)
