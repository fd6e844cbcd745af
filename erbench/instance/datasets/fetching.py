"""Download a data set's files. A file takes its name only once it is whole and has the pinned checksum."""

import errno
import hashlib
import os
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from erbench.errors import InputError
from erbench.instance.datasets.sources import Dataset
from erbench.instance.datasets.storage import VARIABLE, local_path

TIMEOUT_SECONDS = 30.0  # of silence from the server
RETRIES = 4  # for each file, while the server is busy
LONGEST_WAIT_SECONDS = 300
_BUSY = (429, 502, 503, 504)
_CERTIFICATE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")  # in the order that requests reads them


class DownloadError(OSError):
    """The network, the server or the disk failed, through no fault of the input."""


def fetch(dataset: Dataset, file: str, announce: Callable[[str], None]) -> None:
    """``announce`` is told of each wait for a busy server."""
    url = dataset.address + file
    path = local_path(dataset, file)
    again = f"Finished files are kept, and `erbench download {dataset.name}` gets the rest."
    # Not from tempfile: its files are private, and on Windows it retries a refusal almost for ever.
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as stream:
            stream.write(_content(url, dataset.checksums[file], announce))
        os.replace(partial, path)
    except DownloadError as error:
        raise DownloadError(f"Cannot download {url}: {error}. {again}") from None
    except OSError as error:
        raise _unwritable(path, error, again) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _content(url: str, checksum: str, announce: Callable[[str], None]) -> bytes:
    response = _transfer(url)
    for retry in range(1, RETRIES + 1):
        if response.status_code not in _BUSY:
            break
        seconds = _wait_asked_for(response, default=2**retry)
        if seconds > LONGEST_WAIT_SECONDS:
            raise DownloadError(f"{_answer(response)}, and asks for a wait of {seconds / 60:,.0f} minutes")
        announce(f"Waiting {seconds:.0f} s, as {_answer(response)}. Retry {retry} of {RETRIES}.")
        time.sleep(seconds)
        response = _transfer(url)
    if not response.ok:
        raise DownloadError(_answer(response))
    if hashlib.sha256(response.content).hexdigest() != checksum:
        raise DownloadError("it is cut short or changed, since its SHA-256 is not the pinned one")
    return response.content


def _transfer(url: str) -> requests.Response:
    try:
        return requests.get(url, timeout=TIMEOUT_SECONDS)
    except (OSError, ValueError) as error:  # bad certificate or proxy settings raise no RequestException
        raise DownloadError(_cause(error)) from None


def _wait_asked_for(response: requests.Response, default: float) -> float:
    """Retry-After holds seconds or a date."""
    try:
        return Retry().parse_retry_after(response.headers["Retry-After"])
    except (KeyError, ValueError, InvalidHeader):
        return default


def _answer(response: requests.Response) -> str:
    return f"the server answered {response.status_code} ({response.reason})"


def _cause(error: Exception) -> str:
    variable = next((name for name in _CERTIFICATE_VARIABLES if os.environ.get(name)), None)
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer was cut short"
    if isinstance(error, requests.exceptions.SSLError):
        certificates = f"the certificates in {variable}" if variable else "this machine's certificates"
        return f"no secure connection could be made. Check {certificates}"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return "the server does not answer. Check the network and any proxy"
    if variable and not os.path.exists(os.environ[variable]):
        return f"{variable} names {os.environ[variable]}, which does not exist"
    return str(error).rstrip(".")


def _unwritable(path: Path, error: OSError, again: str) -> Exception:
    problem = f"Cannot write {path}: {error.strerror}."
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
        return DownloadError(f"{problem} Make room, or set {VARIABLE} to another disk. {again}")
    return InputError(f"{problem} Set {VARIABLE} to a folder that you can write to.")
