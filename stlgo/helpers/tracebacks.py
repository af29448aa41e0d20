"""An exception in a user's code, for that user to read."""

import sys
import traceback
from functools import lru_cache
from pathlib import Path

from ..algebra import AlgebraError
from ..logic import StlgoError

_ROOT = Path(__file__).resolve().parents[2]
_OURS = [_ROOT / layer for layer in ("stlgo", "algebra", "logic", "semantics", "instances")]
_GENERATED = ("<attrs", "<frozen")


def is_ours(error: BaseException) -> bool:
    """Whether an error is stlgo's own, whose message says what is wrong and what to do."""
    return isinstance(error, (StlgoError, AlgebraError))


def describe(error: BaseException) -> str:
    """An error in one line, with its innermost place in the user's own code."""
    if is_ours(error):
        return str(error)
    frames = [
        each for each in traceback.extract_tb(error.__traceback__) if is_users_file(each.filename)
    ]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"


def is_users_file(file: str) -> bool:
    if "site-packages" in file or file.startswith((*_GENERATED, sys.base_prefix + "/lib")):
        return False
    return not is_our_file(file)


@lru_cache(256)
def is_our_file(file: str) -> bool:
    return any(map(Path(file).resolve().is_relative_to, _OURS))
