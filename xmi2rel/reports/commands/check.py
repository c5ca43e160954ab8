"""Findings for a code host to show on the lines of a change: SARIF for GitHub, and GitLab's code quality report."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple
from urllib.parse import quote

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic

# From a file's name in a diagnostic to its path in the repository, with forward slashes.
InRepository = Callable[[str | None], str]
_SARIF_SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
# GitHub rejects a run with more.
_MOST_RESULTS = 25_000
_GITLAB_SEVERITY = {"error": "critical", "warning": "minor", "note": "info"}


class _Placed(NamedTuple):
    found: Diagnostic
    path: str
    line: int
    fingerprint: str


def sarif(diagnostics: Sequence[Diagnostic], in_repository: InRepository, version: str) -> str:
    codes = [code.text for code in Code]
    worst_first = sorted(_placed(diagnostics, in_repository), key=lambda placed: placed.found.severity != "error")
    results = [
        {
            "ruleId": found.code,
            "ruleIndex": codes.index(found.code),
            "level": found.severity,
            "message": _message(found.message),
            "locations": [
                {
                    "physicalLocation": {
                        "artifactLocation": {"uri": quote(path, errors="replace")},
                        "region": {"startLine": line, "startColumn": 1, "endLine": line, "endColumn": 2},
                    }
                }
            ],
            "partialFingerprints": {"xmi2relFinding/v1": fingerprint},
        }
        for found, path, line, fingerprint in worst_first[:_MOST_RESULTS]
    ]
    driver = {"name": "xmi2rel", "version": version, "semanticVersion": version, "rules": list(map(_rule, Code))}
    run = {"tool": {"driver": driver}, "results": results}
    return json.dumps({"$schema": _SARIF_SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def gitlab(diagnostics: Sequence[Diagnostic], in_repository: InRepository) -> str:
    issues = [
        {
            "description": found.message,
            "check_name": found.code,
            "fingerprint": fingerprint,
            "severity": _GITLAB_SEVERITY[found.severity],
            "location": {"path": path, "lines": {"begin": line}},
        }
        for found, path, line, fingerprint in _placed(diagnostics, in_repository)
    ]
    return json.dumps(issues, indent=2) + "\n"


def _message(text: str) -> dict[str, str]:
    """In SARIF, [text](target) is a link (section 3.11.6), and {0} is a placeholder (3.11.5)."""
    text = re.sub(r"[\\\[\]]", r"\\\g<0>", text) if "](" in text else text
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _rule(code: Code) -> dict[str, object]:
    advice = f"{code.summary} Each finding gives its remedy. See {code.text} in docs/diagnostics.md of xmi2rel."
    return {
        "id": code.text,
        "name": code.name.title().replace("_", ""),
        "shortDescription": _message(code.summary),
        "fullDescription": _message(code.summary),
        "help": _message(advice),
        "defaultConfiguration": {"level": code.severity},
        "properties": {"tags": ["reliability"], "precision": "very-high"},
    }


def _placed(diagnostics: Sequence[Diagnostic], in_repository: InRepository) -> Iterator[_Placed]:
    """A fingerprint holds no line and no figure, so a finding stays the same one while the model changes."""
    seen = Counter[str]()
    for found in diagnostics:
        path = in_repository(found.file)
        identity = f"{found.code}\0{path}\0{found.element or ''}"
        seen[identity] += 1
        digest = hashlib.sha256(f"{identity}\0{seen[identity]}".encode("utf-8", "replace")).hexdigest()
        yield _Placed(found, path, found.line or 1, digest[:32])
