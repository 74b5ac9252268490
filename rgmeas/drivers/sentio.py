"""MPI SENTIO, in its native command set."""

from collections.abc import Callable
from typing import TypeVar

from rgmeas.drivers.link import Link, number
from rgmeas.drivers.roles import Height, Operator, Prober
from rgmeas.recipe.bench import ProberEntry

T = TypeVar("T")
_TOLERANCE_UM = 2.0
_ERROR_BITS = 1023


class Sentio(Prober):
    def __init__(self, link: Link, entry: ProberEntry, operator: Operator) -> None:
        super().__init__(link, entry, operator)
        link.marker_query = "status:get_version"
        link.greet = lambda: link.write("*RCS 1")

    def _ask(self, command: str, parse: Callable[[str], T], timeout: float | None = None) -> T:
        def checked(reply: str) -> T:
            code, _, message = reply.split(",", 2)
            # The higher bits only tell that the last die or subsite is reached.
            if error := int(code) & _ERROR_BITS:
                raise self.fault(f"{command}: error {error}: {message}")
            return parse(message)

        return self.link.query(command, checked, timeout)

    def identify(self) -> str:
        return self._ask("status:get_version", str)

    def height(self) -> Height:
        if self._ask("get_chuck_z C", number) >= -_TOLERANCE_UM:
            return "contact"
        return "separated" if self._ask("get_chuck_z S", number) <= _TOLERANCE_UM else "unknown"

    def position(self) -> tuple[int, int, int]:
        def die(message: str) -> tuple[int, int]:
            _, column, row = message.split(",")
            return int(column), int(row)

        column, row = self._ask("map:die:get_current_index", die)
        return column, row, self._ask("map:die:get_current_subsite", int)

    def separate(self) -> None:
        self._ask("move_chuck_separation", str, self.move_timeout)

    def contact(self) -> None:
        self._ask("move_chuck_contact", str, self.move_timeout)

    def move_to(self, column: int, row: int, site: int) -> None:
        # In its other mode, a step lands the probes by itself.
        self._ask("set_stepping_contact_mode StepToSeparation", str)
        self._ask(f"map:step_die {column},{row},{site}", str, self.move_timeout)
