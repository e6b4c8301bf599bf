"""HTTP requests with a deadline and limited retries, which keep the key secret."""

import io
import math
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import urlsplit

import requests
import urllib3
from requests.utils import select_proxy

from hazardrank.base import proxies
from hazardrank.base.hosts import is_loopback
from hazardrank.live.failures import Failure, Outage, Refused, Rejected, Stop, Unanswered
from hazardrank.live.service import Json
from hazardrank.numerics.progress import no_progress
from hazardrank.study.settings.live import LiveSettings

# The fullest page is a few megabytes.
MAX_BYTES = 64 * 2**20
# After this many requests in a row have failed all their retries, later requests get a single
# try. Otherwise we would wait through the same outage once for every account.
PATIENCE = 3
# A shorter key could occur in a post by chance. Real ones have about 100 characters.
_SHORTEST_MASKED_KEY = 12


def read_body(response: requests.Response, deadline: float) -> bytes:
    """Read a streamed body by a deadline. The timeout of `requests` limits only each read."""
    body = bytearray()
    try:
        while chunk := response.raw.read1(2**16, decode_content=True):
            body += chunk
            if time.monotonic() > deadline:
                raise requests.ReadTimeout
            if len(body) > MAX_BYTES:
                raise requests.exceptions.ContentDecodingError
    except urllib3.exceptions.HTTPError:
        raise requests.exceptions.ChunkedEncodingError from None
    finally:
        response.close()
    return bytes(body)


class Transport(requests.Session):
    """A session that returns a 200 response with a JSON object, or raises an error of `failures`.

    It uses only the path of the URL that it is given, because tweepy's host cannot be changed. It
    adds the key itself, because tweepy logs the headers that it makes.
    """

    def __init__(
        self,
        settings: LiveSettings,
        announce: Callable[[str], None],
        key: str = "",
        inspect: Callable[[int, Json], None] = no_progress,
        charge_again: Callable[[], None] = no_progress,
    ) -> None:
        """`inspect` sees each error's status and body first, and may raise a more specific error.

        `charge_again` is called before repeating a request whose answer was lost, because both
        may be billed. It raises an error if the budget is too small for the repeat.
        """
        super().__init__()
        self._settings, self._announce, self._key, self._inspect = settings, announce, key, inspect
        self._charge_again = charge_again
        self._failures_in_a_row = 0
        self._opens_at: dict[str, float] = defaultdict(float)
        # A proxy named in the environment would see a loopback request and its key unencrypted.
        self.trust_env = not is_loopback(urlsplit(settings.address).hostname)
        self._proxies = proxies.for_url(settings.address)
        # We set `auth` and not a header, because an entry in ~/.netrc would replace a header.
        self.auth = self._authorise

    def request(self, method: str, url: str, **options: Any) -> requests.Response:  # type: ignore[override]
        path = urlsplit(url).path
        try:
            response = self._send_with_retries(method, path, options)
        except Outage:
            self._failures_in_a_row += 1
            raise
        self._failures_in_a_row = 0
        return response

    def _send_with_retries(self, method: str, path: str, options: Json) -> requests.Response:
        endpoint = "/".join(part for part in path.split("/") if not part.isdigit())
        retries, attempt = self._settings.retries, 0
        while True:
            self._await_window(endpoint)
            try:
                response = self._send(method, path, options)
                self._opens_at[endpoint] = _window_opens_at(response)
                return self._accept(response)
            except Outage as outage:
                told_to_wait = self._opens_at[endpoint] > time.monotonic()
                if attempt >= retries or (self._failures_in_a_row >= PATIENCE and not told_to_wait):
                    raise
                if isinstance(outage, Unanswered):
                    self._charge_again()
                if not told_to_wait:
                    self._back_off(attempt, outage)
                attempt += 1

    def _back_off(self, attempt: int, outage: Outage) -> None:
        settings = self._settings
        seconds = min(settings.first_wait_seconds * 2**attempt, settings.max_wait_seconds)
        self._wait(seconds, f"A request failed ({outage})")

    def _await_window(self, endpoint: str) -> None:
        seconds = self._opens_at[endpoint] - time.monotonic()
        if seconds > self._settings.max_wait_seconds:
            raise Stop(
                "a rate limit lasts longer than max_wait_seconds under [live] allows. Run again "
                "later, or raise that setting"
            )
        if seconds > 0:
            self._wait(seconds, "A rate limit is reached")

    def _wait(self, seconds: float, why: str) -> None:
        if seconds >= 5:
            self._announce(f"{why}; waiting {seconds:.0f} s.")
        time.sleep(seconds)

    def _send(self, method: str, path: str, options: Json) -> requests.Response:
        timeout = self._settings.timeout_seconds
        deadline = time.monotonic() + timeout
        url = self._settings.address + path
        try:
            response = super().request(
                method,
                url,
                timeout=timeout,
                stream=True,
                allow_redirects=False,
                proxies=dict(self._proxies),
                **options,
            )
            body = read_body(response, deadline)
        except (requests.RequestException, ValueError) as error:
            raise _lost(error, timeout, bool(select_proxy(url, self._proxies))) from None
        if len(self._key) >= _SHORTEST_MASKED_KEY:
            # Some gateways quote the request back, and bodies are logged and stored.
            body = body.replace(self._key.encode(), b"[key]")
            for name, value in list(response.headers.items()):
                response.headers[name] = value.replace(self._key, "[key]")
        response.raw = io.BytesIO(body)
        return response

    def _accept(self, response: requests.Response) -> requests.Response:
        status, body = response.status_code, None
        with suppress(ValueError, RecursionError):
            body = response.json()
        if status == 200:
            if not isinstance(body, dict):
                raise Unanswered("the answer was not the JSON expected")
            return response
        body = body if isinstance(body, dict) else {}
        self._inspect(status, body)
        # A 404 counts as an outage, because X has sent it for valid accounts while it was down.
        kinds: dict[int, type[Failure]] = {400: Rejected, 401: Refused, 403: Refused}
        raise kinds.get(status, Outage)(f"HTTP {status}{_explanation(body)}")

    def _authorise(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        if self._key:
            request.headers["Authorization"] = f"Bearer {self._key}"
        return request

    def get_redirect_target(self, resp: requests.Response) -> None:
        """Follow no redirect, so that the key goes only to the address in the study file."""
        return


def _lost(error: Exception, timeout: float, by_proxy: bool) -> Outage:
    way = " through the proxy that the environment names" * by_proxy
    if isinstance(error, requests.exceptions.SSLError):
        return Outage(f"no secure connection could be made{way}")
    unsent = error.args and isinstance(error.args[0], urllib3.exceptions.MaxRetryError)
    # A ValueError is about a proxy's address, since the study's has been checked.
    if unsent or isinstance(error, ValueError):
        return Outage(f"no connection could be made{way}")
    if isinstance(error, requests.Timeout):
        return Unanswered(f"no answer within {timeout:g} s")
    return Unanswered("the answer broke off")


def _explanation(body: Json) -> str:
    """The service's reason for an error. X's `detail` is the same for each 400, so use `errors`."""
    errors = body["errors"] if isinstance(body.get("errors"), list) else []
    reasons = [str(e["message"]) for e in errors if isinstance(e, dict) and e.get("message")]
    general = next((body[key] for key in ("detail", "message", "title") if body.get(key)), "")
    said = "; ".join(reasons) or str(general)
    words = " ".join("".join(c if c.isprintable() else " " for c in said[:400]).split())
    return f": {words.rstrip('.')}" if words else ""


def _window_opens_at(response: requests.Response) -> float:
    """When, on the monotonic clock, the headers allow this endpoint's next request."""
    headers = response.headers

    def number(*names: str) -> float | None:
        for name in names:
            with suppress(KeyError, ValueError):
                if math.isfinite(value := float(headers[name])):
                    return value
        return None

    if response.status_code != 200 and (seconds := number("retry-after")) is not None:
        return time.monotonic() + seconds
    left = number("x-rate-limit-remaining", "ratelimit-remaining")
    reset = number("x-rate-limit-reset", "ratelimit-reset")
    # A 429 with requests left in the window is about some other, shorter limit.
    if reset is None or not (left == 0 or (left is None and response.status_code == 429)):
        return 0
    # The reset is a time on the server's clock, which need not agree with ours.
    server_time = time.time()
    with suppress(KeyError, ValueError):
        server_time = parsedate_to_datetime(headers["date"]).timestamp()
    return time.monotonic() + reset - server_time + 1
