"""Finds the modules in `cases/`, and turns their tables into test parameters."""

import importlib
import pkgutil

import pytest

from tests.providers import cases

SUITES = {
    module.name: importlib.import_module(f"{cases.__name__}.{module.name}").SUITE
    for module in pkgutil.iter_modules(cases.__path__)
    if not module.name.startswith("_")  # tables that several suites share
}


def each_suite(applies=lambda suite: True):
    chosen = [pytest.param(suite, id=name) for name, suite in SUITES.items() if applies(suite)]
    return pytest.mark.parametrize("suite", chosen)


def each_case(table_of):
    chosen = [
        pytest.param(suite, case, id=f"{name}: {title}")
        for name, suite in SUITES.items()
        for title, case in table_of(suite).items()
    ]
    return pytest.mark.parametrize(("suite", "case"), chosen)
