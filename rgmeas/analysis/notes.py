"""One-line remarks on what was not extracted, each said once however often it holds."""

_NAMED = 4


class Notes:
    def __init__(self) -> None:
        self._subjects: dict[str, dict[str, None]] = {}

    def add(self, subject: str, remark: str) -> None:
        self._subjects.setdefault(remark, {})[subject] = None

    def lines(self) -> list[str]:
        lines = []
        for remark, subjects in self._subjects.items():
            more = f" and {len(subjects) - _NAMED} more" if len(subjects) > _NAMED else ""
            lines.append(f"{', '.join(list(subjects)[:_NAMED])}{more}: {remark}")
        return lines
