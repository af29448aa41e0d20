"""From a method in plain Python to a small typed graph of expressions.

The method is called on `symbols`, once for each of the `paths` through its branches, and sees the
rest of the program through `views`. Whatever cannot be vouched for stops the tracer, and the method
then runs as it was written.
"""

from .expressions import Expr
from .paths import UntraceableError
from .shapes import Layout
from .tracer import Program, Tracer

__all__ = ["Expr", "Layout", "Program", "Tracer", "UntraceableError"]
