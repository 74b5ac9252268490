"""FormFactor Velox, over GPIB or its own TCP framing."""

from collections.abc import Callable
from typing import TypeVar

from rgmeas.drivers.link import Link
from rgmeas.drivers.roles import Height, Operator, Prober
from rgmeas.recipe.bench import ProberEntry

T = TypeVar("T")
_HEIGHTS: dict[str, Height] = {"C": "contact", "S": "separated"}


class Velox(Prober):
    def __init__(self, link: Link, entry: ProberEntry, operator: Operator) -> None:
        super().__init__(link, entry, operator)
        self._id = 0
        link.marker_query = "ReportSoftwareVersion"
        if link.is_socket:
            link.greet = lambda: link.query(
                "FCN=1:RegisterProberApp:rgmeas rgmeas 0", str, terminated=False
            )

    def _ask(self, command: str, parse: Callable[[str], T], timeout: float | None = None) -> T:
        """Every command is answered with a status, which is checked here."""
        request, prefix = command, ""
        if self.link.is_socket:
            self._id = self._id % 999 + 1
            name, _, arguments = command.partition(" ")
            request, prefix = f"Cmd={self._id}:{name}:{arguments}", f"Rsp={self._id}:"

        def checked(reply: str) -> T:
            if not reply.startswith(prefix):
                raise ValueError("a reply to another command")
            code, _, values = reply.removeprefix(prefix).partition(":")
            if int(code):
                raise self.fault(f"{command}: error {code}: {values.strip()}")
            return parse(values.strip())

        # Over TCP the final line feed is sometimes missing.
        return self.link.query(request, checked, timeout, terminated=not self.link.is_socket)

    def identify(self) -> str:
        return self._ask("ReportSoftwareVersion", str)

    def height(self) -> Height:
        def height(reply: str) -> Height:
            values = reply.split()
            return "unknown" if int(values[3]) else _HEIGHTS.get(values[6], "unknown")

        return self._ask("ReadChuckStatus", height)

    def position(self) -> tuple[int, int, int]:
        def position(reply: str) -> tuple[int, int, int]:
            values = reply.split()
            # A map with no subdies reports -1.
            return int(values[0]), int(values[1]), max(int(values[4]), 0)

        return self._ask("ReadMapPosition2", position)

    def separate(self) -> None:
        self._ask("MoveChuckSeparation", str, self.move_timeout)

    def contact(self) -> None:
        self._ask("MoveChuckContact", str, self.move_timeout)

    def move_to(self, column: int, row: int, site: int) -> None:
        # With arguments, this is an absolute move.
        self._ask(f"StepNextDie {column} {row} {site}", str, self.move_timeout)
