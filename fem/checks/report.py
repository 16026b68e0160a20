"""What a checker found."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from fem.arrays import one_of
from fem.errors import InputError


class NotApplicable(Exception):
    """A check has no meaning for its subject. The message says why."""


Checks = Mapping[str, Callable[[Any], str | None]]
"""By name, functions that describe a fault of their subject, or return None."""


@dataclass(repr=False)
class Report:
    """By subject, such as "Bilinear, fibre": the checks that passed, failed or were left out."""

    skip: tuple[str, ...] = ()
    passed: dict[str, list[str]] = field(default_factory=dict)
    faults: dict[str, dict[str, str]] = field(default_factory=dict)
    left_out: dict[str, dict[str, str]] = field(default_factory=dict)

    @classmethod
    def skipping(cls, skip: str | Iterable[str], known: Iterable[str]) -> Self:
        """An empty report that leaves out the checks named in ``skip``."""
        names = [skip] if isinstance(skip, str) else skip
        return cls(tuple(one_of("check", name, known) for name in names))

    def run(self, title: str, subject: Any, checks: Checks) -> bool:
        """Run ``checks`` on ``subject``, and say whether it has passed all so far."""
        passed = self.passed.setdefault(title, [])
        for name, check in checks.items():
            try:
                if name in self.skip:
                    raise NotApplicable("skipped")
                fault = check(subject)
            except NotApplicable as reason:
                self.left_out.setdefault(title, {})[name] = str(reason)
                continue
            if fault:
                self.faults.setdefault(title, {})[name] = fault
            else:
                passed.append(name)
        return title not in self.faults

    def concluded(self) -> Self:
        """The report, if it has no fault."""
        if self.faults:
            raise CheckError(self)
        return self

    def __repr__(self) -> str:
        lines = []
        for title, passed in self.passed.items():
            faults, left_out = self.faults.get(title, {}), self.left_out.get(title, {})
            lines.append(f"{title}: {'FAILED' if faults else 'passed'}")
            lines += [f"  {name}: {fault}" for name, fault in faults.items()]
            lines += [f"  passed: {', '.join(passed)}"] * bool(passed)
            lines += [f"  not checked: {name} ({reason})" for name, reason in left_out.items()]
        return "\n".join(lines)


class CheckError(InputError):
    """A law or an element failed a check. ``report`` has the findings."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report
