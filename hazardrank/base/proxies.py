"""Keep the user's proxies away from Prefect's client, and still use them to collect.

That client fails on a proxy that it cannot speak to, even for addresses that bypass it, unless
every address does.
"""

import json
import os
from urllib.parse import urlsplit
from urllib.request import getproxies

from hazardrank.base.hosts import is_loopback

# In the environment, so that the runs which `serve` starts inherit it.
_SAVED = "HAZARDRANK_PROXIES"


def hiding() -> dict[str, str]:
    """Environment variables under which libraries use no proxy, and `for_url` knows them all."""
    return {_SAVED: json.dumps(_users_own()), "no_proxy": "*", "NO_PROXY": "*"}


def for_url(url: str) -> dict[str, str]:
    """The proxies, by scheme, that the user has set for this address. Loopback has none."""
    from requests.utils import should_bypass_proxies

    proxies = _users_own()
    exceptions = proxies.pop("no", "")
    if is_loopback(urlsplit(url).hostname) or should_bypass_proxies(url, exceptions):
        return {}
    # Some desktops write no version, which requests insists on.
    return {scheme: proxy.replace("socks://", "socks5://") for scheme, proxy in proxies.items()}


def _users_own() -> dict[str, str]:
    return json.loads(os.environ[_SAVED]) if _SAVED in os.environ else getproxies()
