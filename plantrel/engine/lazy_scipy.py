"""SciPy's modules, each imported at its first use, so that pages and plain Weibull fits do not wait for them."""

import importlib
from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return globals().setdefault(name, importlib.import_module(f"scipy.{name}"))
