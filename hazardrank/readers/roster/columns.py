"""Which columns of a roster hold handles, ids and details."""

import re

from hazardrank.readers.account_names import are_handles, are_serial, named
from hazardrank.readers.decoding.columns import Layout, Table, key_of, squashed
from hazardrank.readers.decoding.values import MISSING, plain, shown
from hazardrank.readers.settings import how_to_map

HANDLES = (
    "handle handles screen_name username twitter_handle twitter_username twitter_screen_name "
    "x_handle bluesky_handle bsky_handle user_screen_name twitter bluesky"
)
ACCOUNTS = "account user author twitter_account twitter_url profile_url"
IDS = (
    "twitter_id twitter_ids user_id user_ids user_id_str id_str account_id x_id author_id did dids"
)

ROSTER = Layout(
    "account_columns",
    {
        "handle": HANDLES,
        "account": f"{ACCOUNTS} accounts url",
        "alias": "alias aliases other_handles other_handle alt_handles alt_handle former_handles",
        "id": f"{IDS} ids other_ids",
        "bare_id": "id",
        "name": "name full_name display_name official_full person",
        "group": "group category",
        "party": "party",
        "gender": "gender sex",
        "birthday": "birthday birth_date date_of_birth dob born",
        "chamber_start": "chamber_start in_office_since took_office",
        "govtrack_id": "govtrack_id govtrack",
        "bioguide_id": "bioguide_id bioguide",
        "active_from": "active_from",
        "active_to": "active_to active_until",
    },
    hand_made=True,
    short_rows=True,
)
DATES = ("birthday", "chamber_start", "active_from", "active_to")
_DETAILS = ("name", "group", "party", "gender", "govtrack_id", "bioguide_id", *DATES)
# Headers that are read as a field when it has no other column, and stay controls in their own name.
_SYNONYMS = {
    "party": "party_affiliation political_party political_affiliation party_name current_party "
    "partei parti partido partij partito",
    "gender": "geschlecht geslacht sexe sexo",
}
# Words in a header that suggest a field, though too weakly to read it as that.
_HINTS = {
    "party": "party|affiliation|fraktion|fractie",
    "gender": "gender|sex",
    "group": "group",
    "birthday": "birth_?(?:day|date)|dob|geburtsdatum|geboortedatum",
    "chamber_start": "(?:office|chamber|senate|house|member)_since|sworn_in",
    "govtrack_id": "govtrack",
    "bioguide_id": "bioguide",
}
_MORE_HANDLES = re.compile(r"handle|screen_?name|user_?name|(?:^|_)(?:twitter|bluesky|bsky)(?:_|$)")
# The header of the roster that a study without one leaves in its work folder.
_DRAFTED = ["handle", "id", "name", "group"]
# Keys such as u17, or a hash, which are ids though they would pass for handles.
_CODE = re.compile(r"[A-Za-z]{0,4}[-_]?\d+|[0-9a-fA-F-]{16,}")


class RosterColumns:
    def __init__(self, table: Table) -> None:
        self.table, self.source, self.rows = table, table.source, table.sample()
        self.mapping = ROSTER.mapping(self.source)
        self.is_drafted = table.headers[: len(_DRAFTED)] == _DRAFTED
        self.handles = self._numbered("handle")
        # Under a header such as "account", digits are an id, and also the account's name.
        self.mixed = [] if self.handles else table.find_all("account")[:1]
        self.ids = self._numbered("id")
        self.details = {f: i for f in _DETAILS if (i := table.find(f)) is not None}
        if "id" not in self.mapping and (bare := table.find("bare_id")) is not None:
            self._place_bare_id(bare)
        if not table.has_header and len(table.headers) == 1 and not self.handles:
            self.source.warn("it has no known header, so every line was read as an account.")
            self.mixed = [0]
        if not (self.handles or self.mixed or self.ids):
            raise table.missing("handle", "the handle of an account")
        self.handles += table.find_all("alias")
        self.used = {*self.handles, *self.mixed, *self.ids, *self.details.values()}
        for field, headers in _SYNONYMS.items():
            found = [i for header in headers.split() for i in table.named(header)]
            if found and self._lacks(field) and found[0] not in self.used:
                self.details[field] = found[0]
        self._warn_of_unused()

    def _numbered(self, field: str) -> list[int]:
        """A field's columns, and those that continue them: handle_2, twitter_id_2."""
        found = self.table.find_all(field)
        stems = {squashed(name) for name in ROSTER.fields[field].split()}
        further = [
            i
            for i, header in enumerate(self.table.headers if self.table.has_header else ())
            if squashed(header)[-1:].isdigit() and squashed(header).rstrip("0123456789") in stems
        ]
        return list(dict.fromkeys(found + further))

    def _place_bare_id(self, column: int) -> None:
        """A column called id may hold the platform's ids, row numbers or, from Gephi, handles."""
        labelled = [i for i in self.table.named("label") if i not in self.details.values()]
        cells, label = self._cells(column), next(iter(labelled), None)
        holds_handles = are_handles(cells) and not all(map(_CODE.fullmatch, cells))
        if holds_handles and not (self.handles or self.mixed):
            self.mixed = [column]
            if label is not None and self._lacks("name"):
                self.details["name"] = label
            return
        if label is not None and not (self.handles or self.mixed):
            labels = self._cells(label)
            if are_handles(labels) and len(set(labels)) == len(labels):
                self.mixed = [label]
                self.source.warn(
                    f"{shown(self.table.headers[label])} was read as handles. If it holds names, "
                    f"set {how_to_map(ROSTER.setting, {'name': self.table.headers[label]})}."
                )
                if are_serial(cells):
                    return
        own = (self.handles or self.mixed or [column])[0]
        repeats_handles = own != column and cells == self._cells(own)
        if self.ids or (holds_handles and repeats_handles):
            return
        self.ids = [column]
        counts_rows = cells in ([str(n + k) for n in range(len(self.rows))] for k in (0, 1))
        are_dids = all(cell.startswith("did:") for cell in cells)
        if not (are_dids or repeats_handles or (self.is_drafted and not counts_rows)):
            self.source.warn(
                "the column id was read as the accounts' ids on the platform. If it is something "
                'else, set id = "" under [inputs.account_columns].'
            )

    def _warn_of_unused(self) -> None:
        headers = self.table.headers if self.table.has_header else []
        taken = self.used | set(self.details.values())
        unused = {i: key_of(h) for i, h in enumerate(headers) if i not in taken and self._cells(i)}
        hinted = {
            field: headers[i].strip()
            for field, words in _HINTS.items()
            for i, key in reversed(unused.items())
            if self._lacks(field) and re.search(rf"(?:^|_)(?:{words})(?:_|$)", key)
        }
        if hinted:
            self.source.warn(
                f"no column was read as {' or '.join(hinted)}, and "
                f"{' and '.join(map(shown, hinted.values()))} went unused. If that is wrong, set "
                f'{how_to_map(ROSTER.setting, hinted)}; if it is right, set "" there.'
            )
        others = [
            shown(headers[i])
            for i, key in unused.items()
            if _MORE_HANDLES.search(key)
            and "handle" not in self.mapping
            and are_handles(cells := self._cells(i))
            and len({named(cell) for cell in cells}) == len(cells)
        ]
        if others:
            self.source.warn(
                f"what seem to be handles went unused, under {' and '.join(others)}. To count them "
                "as the accounts' own, rename such columns handle_2, handle_3 and so on."
            )

    def _lacks(self, field: str) -> bool:
        return field not in self.details and field not in self.mapping

    def _cells(self, column: int) -> list[str]:
        return [cell for row in self.rows if (cell := plain(row[column])) not in MISSING]
