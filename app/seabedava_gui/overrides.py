"""Keeps a fault in a method that Qt calls from closing the application."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def called_by_qt(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For every override of a Qt method.

    Python 3.11 makes an exception's object only once something catches it, and PySide (6.11 and 6.12) crashes on
    one that has none. Catching it on its way out lets it reach `sys.excepthook` like any other.
    """

    @wraps(method)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            return method(*arguments, **keywords)
        except Exception:
            raise

    return guarded
