import functools

import pytest
from hypothesis import settings
from office import Office

import xlhmm

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """Builds a template once for all the tests, which must not change the file."""

    @functools.cache
    def build(template="icecream", **options):
        return xlhmm.build(template, tmp_path_factory.mktemp("built") / f"{template}.xlsx", **options)

    return build


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    return Office(tmp_path_factory.mktemp("office"))
