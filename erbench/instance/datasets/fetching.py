"""Download a data set's files. A file takes its name only once it is whole and has the pinned checksum."""

import errno
import logging
import os
from pathlib import Path
from typing import Any

import pooch
import requests

from erbench.errors import InputError
from erbench.instance.datasets.sources import Dataset
from erbench.instance.datasets.storage import VARIABLE, local_path

TIMEOUT_SECONDS = 30.0  # of silence from the server


class DownloadError(OSError):
    """The network, the server or the disk failed, through no fault of the input."""


def fetch(dataset: Dataset, file: str) -> None:
    url, path = dataset.address + file, local_path(dataset, file)
    again = f"Finished files are kept, and `erbench download {dataset.name}` gets the rest."
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        pooch.retrieve(url, f"sha256:{dataset.checksums[file]}", path.name, path.parent, downloader=_transfer)
    except requests.RequestException as error:  # an OSError too, so it comes first
        raise DownloadError(f"Cannot download {url}: {_cause(error)}. {again}") from None
    except ValueError:
        raise DownloadError(
            f"{url} is cut short or changed: its SHA-256 is not the pinned one, so it was not kept. {again}"
        ) from None
    except OSError as error:
        raise _unwritable(path, error, again) from None
    finally:
        logger.setLevel(level)


def _transfer(url: str, temporary: str, owner: Any) -> None:
    os.remove(temporary)  # pooch makes it private, which would keep other users from a shared folder
    pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS, chunk_size=2**16)(url, temporary, owner)


def _cause(error: requests.RequestException) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code} ({error.response.reason})"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer was cut short"
    if isinstance(error, requests.exceptions.SSLError):
        return "no secure connection could be made. Check this machine's certificates"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return "the server does not answer. Check the network and any proxy"
    return str(error).rstrip(".")


def _unwritable(path: Path, error: OSError, again: str) -> Exception:
    reason = error.strerror or "Permission denied"  # pooch words that one itself, with no strerror
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
        return DownloadError(
            f"Cannot write {path}: {reason}. Make room, or set {VARIABLE} to another disk. {again}"
        )
    return InputError(f"Cannot write {path}: {reason}. Set {VARIABLE} to a folder that you can write to.")
