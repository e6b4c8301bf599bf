"""Hide the user's proxies from Prefect's client, but still use them for collecting posts.

Prefect's client fails if a proxy is of a kind that it does not support, even for an address that
bypasses the proxy. It works only if all addresses bypass it.
"""

import json
import os
from urllib.parse import urlsplit
from urllib.request import getproxies

from hazardrank.base.hosts import is_loopback

# The user's proxies are saved in this variable, so that runs started by `serve` inherit them.
_SAVED = "HAZARDRANK_PROXIES"


def hiding() -> dict[str, str]:
    """Environment variables that hide the proxies from libraries, but not from `for_url`."""
    return {_SAVED: json.dumps(_users_own()), "no_proxy": "*", "NO_PROXY": "*"}


def for_url(url: str) -> dict[str, str]:
    """The proxies, by scheme, that the user has set for this address. Loopback has none."""
    from requests.utils import should_bypass_proxies

    proxies = _users_own()
    exceptions = proxies.pop("no", "")
    if is_loopback(urlsplit(url).hostname) or should_bypass_proxies(url, exceptions):
        return {}
    # Some desktops write socks:// without a version number, but requests needs one.
    return {scheme: proxy.replace("socks://", "socks5://") for scheme, proxy in proxies.items()}


def _users_own() -> dict[str, str]:
    return json.loads(os.environ[_SAVED]) if _SAVED in os.environ else getproxies()
