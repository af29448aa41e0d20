"""Traces from files as people save them. pandas is loaded on first use."""

from .archives import save
from .disk import FileError, read_text, whole_file
from .loading import GraphSource, load, summary

__all__ = ["FileError", "GraphSource", "load", "read_text", "save", "summary", "whole_file"]
