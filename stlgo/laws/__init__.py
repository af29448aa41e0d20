"""The law checker: is my algebra lawful, and is my accumulator sound?"""

from . import strategies
from .checker import LAWS, as_tests, check, verify
from .reports import Outcome, Report

__all__ = ["LAWS", "Outcome", "Report", "as_tests", "check", "strategies", "verify"]
