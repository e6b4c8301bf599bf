"""The ways in which a request can fail, by what the collector does next.

Each holds a clause fit to show, and nothing of the request: no key, and nothing that cannot
be pickled.
"""


class Stop(Exception):
    """Nothing more can be fetched in this run: the budget, the credit or a cap is used up."""


class Failure(Exception):
    """One account's request failed. The others may still succeed."""


class Unavailable(Failure):
    """The service itself says that the account is suspended, protected or gone."""


class Rejected(Failure):
    """The service called the request invalid, as it does when a cursor has expired."""


class UnknownFields(Failure):
    """X refused or ignored the names of the fields that were asked for."""


class Refused(Failure):
    """The key is not accepted for this request."""


class Outage(Failure):
    """No usable answer came, however often we asked."""


class Unanswered(Outage):
    """The request was sent and its answer was lost, so it may have been billed."""
