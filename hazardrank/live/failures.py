"""The ways in which a request can fail, grouped by what the collector does next.

Each error holds a clause that can be shown to the user. It holds no part of the request, so it
cannot reveal the key and can always be pickled.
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
    """No usable answer came, even after retries."""


class Unanswered(Outage):
    """The request was sent and its answer was lost, so it may have been billed."""
