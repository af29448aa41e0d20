"""Traces from files as people save them."""

from .archives import save
from .loading import load

__all__ = ["load", "save"]
