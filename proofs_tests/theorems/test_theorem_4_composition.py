"""The general theorem: if each operator commutes with the verdict, so does every formula."""

import pytest

from stlgo import instances, laws


class ZeroWithoutASide(instances.minmax):
    def verdict(self, value):
        return value >= 0


@pytest.mark.parametrize(
    ("semantics", "holds"), [(instances.hybrid(), True), (ZeroWithoutASide(), False)]
)
def test_the_premise_and_the_conclusion_stand_or_fall_together(semantics, holds):
    report = laws.check(semantics, only=["commutes", "end_to_end"], examples=20)
    assert report["commutes"].holds == report["end_to_end"].holds == holds
