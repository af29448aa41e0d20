"""Verdicts as JUnit XML, which servers for continuous integration display."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeVar
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..batch.findings import Finding
from ..batch.summaries import Outcome
from ..helpers.disk import whole_file
from ..helpers.wording import counted, value_text
from ..results.evaluation import Result

K = TypeVar("K")
_NOT_IN_XML = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]"


def write_junit(outcomes: Mapping[str, Sequence[Outcome[K]]], path: str) -> None:
    """A suite for each formula's name, with a test case for each file."""
    suites = Element("testsuites", name="stlgo")
    for name, of_files in outcomes.items():
        suite = SubElement(suites, "testsuite", name=name)
        suite.extend([_case(name, outcome) for outcome in of_files])
        _count(suite, tests="testcase", failures="failure", errors="error", skipped="skipped")
    _count(suites, tests="testcase", failures="failure", errors="error")
    indent(suites)
    text = tostring(suites, encoding="unicode")
    text = re.sub(_NOT_IN_XML, lambda found: ascii(found[0])[1:-1], text)
    with whole_file(path) as file:
        file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode())


def write_verdicts(results: Mapping[str, Result[K]], source: str, path: str) -> None:
    write_junit({name: [Finding.of(source, result)] for name, result in results.items()}, path)


def write_error(source: str, error: str, path: str) -> None:
    """A report of one test case, which is the error that stopped the command."""
    write_junit({"stlgo check": [Outcome[object](source, error=error)]}, path)


def _case(name: str, outcome: Outcome[K]) -> Element:
    # Jenkins takes all before a class name's last dot for its package, and would show "csv".
    dotless = outcome.source.replace(".", "_")
    case = Element("testcase", name=name, classname=dotless, file=outcome.source)
    if not isinstance(outcome, Finding):
        _add(case, "error", str(outcome.error))
    elif outcome.status == "violated":
        number = counted(outcome.incident_count, "incident")
        message = f"violated, with the value {value_text(outcome.value)} and {number}"
        _add(case, "failure", message, *outcome.incident_lines).set("type", "violated")
    elif outcome.status == "inconclusive":
        _add(case, "skipped", "inconclusive")
    elif outcome.vacuity:
        SubElement(case, "system-out").text = f"vacuous: {outcome.vacuity}"
    return case


def _add(case: Element, tag: str, message: str, *details: str) -> Element:
    """GitLab shows an element's text and not its message, so the text starts with the message."""
    element = SubElement(case, tag, message=message)
    element.text = "\n".join([message, *details])
    return element


def _count(parent: Element, **tags: str) -> None:
    for attribute, tag in tags.items():
        parent.set(attribute, str(len(parent.findall(f".//{tag}"))))
