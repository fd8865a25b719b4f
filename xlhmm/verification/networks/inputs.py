"""What only a network's Scenarios sheet has."""

from xlhmm.verification.matching import Expected
from xlhmm.verification.networks.case import NetworkCase


def scenario_tables(case: NetworkCase) -> Expected:
    lesson = case.lesson
    right = case.as_tables("table_chosen", lesson.scenarios[lesson.scenario].table.values)
    return right | {"chosen": list(lesson.scenarios).index(lesson.scenario) + 1}
