"""The study file's [targets] table."""

from hazardrank.base.settings import Section


class TargetSettings(Section):
    # None stands for inertia, reciprocity, and sameness of party or group where the roster has one.
    terms: tuple[str, ...] | None = None
    # Whether the plain associations also allow each account an effect of its own as a receiver.
    account_effects: bool = False
