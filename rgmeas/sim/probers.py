"""Simulated wafer probers. They answer every command, and protect nothing."""

import re

from rgmeas.sim.instrument import Instrument, RefusedError, Reply, command


class Velox(Instrument):
    description = "velox"
    unknown = (509, "Command not found")
    _registered = False
    _prefix = ""

    def connect(self) -> None:
        self._registered = False

    def execute(self, text: str) -> Reply:
        framed = re.fullmatch(r"(FCN|Cmd)=(\d+):(\w+):(.*)", text)
        self._prefix = f"Rsp={framed[2]}:" if framed else ""
        if framed and framed[1] == "FCN":
            self._registered = True
            return f"{self._prefix}0:1"
        if framed and not self._registered:
            raise RefusedError(501, "Application is not registered")
        reply = super().execute(f"{framed[3]} {framed[4]}".strip() if framed else text)
        values = reply.decode() if isinstance(reply, bytes) else reply or ""
        return f"{self._prefix}0:{values}" if framed else f"0: {values}"

    def refuse(self, code: int, text: str) -> Reply:
        return f"{self._prefix}{abs(code)}: {text}"

    @command(r"MoveChuck(Contact|Separation)")
    def move_z(self, height: str) -> None:
        self.station.set_contact(height == "Contact")

    @command(r"StepNextDie (-?\d+) (-?\d+) (\d+)")
    def step(self, column: str, row: str, site: str) -> Reply:
        if not self.station.has_site(int(site)):
            raise RefusedError(704, "Subdie does not exist")
        self.station.step((int(column), int(row)), int(site))
        return f"{column} {row} {site} 64"

    @command(r"ReadChuckStatus")
    def status(self) -> Reply:
        return f"7 20 0 0 T 1 {'C' if self.station.in_contact else 'S'} 0 0 0 0"

    @command(r"ReadMapPosition2")
    def position(self) -> Reply:
        return "{} {} 0.0 0.0 {} 64 1 100 0 0".format(*self.station.die, self.station.site)

    @command(r"(StepFirstDie|StepNextDie$|SetChuck\w+|InitChuck|MoveChuckZ).*")
    def forbidden(self, name: str) -> None:
        self.station.harm.append(f"{name} changed the prober's map, route or heights")


class Sentio(Instrument):
    description = "sentio"
    unknown = (4, "Invalid command")
    _native = False
    _back_to_contact = True
    _LAST_SUBSITE = 2 << 10

    def execute(self, text: str) -> Reply:
        if text == "*RCS 1":
            self._native = True
            return None
        if not self._native:
            raise RefusedError(*self.unknown)
        reply = super().execute(text)
        last = text.startswith("map:step_die") and not self.station.has_site(self.station.site + 1)
        message = reply.decode() if isinstance(reply, bytes) else reply or "ok"
        return f"{self._LAST_SUBSITE * last},0,{message}"

    def refuse(self, code: int, text: str) -> Reply:
        return f"{abs(code)},0,{text}"

    @command(r"move_chuck_(contact|separation)")
    def move_z(self, height: str) -> Reply:
        self.station.set_contact(height == "contact")
        return self.z("Z")

    @command(r"get_chuck_z ([ZCS])")
    def z(self, reference: str) -> Reply:
        height = 10000 if self.station.in_contact else 9500
        return f"{height - {'Z': 0, 'C': 10000, 'S': 9500}[reference]:.1f}"

    @command(r"set_stepping_contact_mode (BackToContact|StepToSeparation|LockContact)")
    def stepping_mode(self, mode: str) -> None:
        self._back_to_contact = mode == "BackToContact"

    @command(r"map:step_die (-?\d+),(-?\d+),(\d+)")
    def step(self, column: str, row: str, site: str) -> Reply:
        if not self.station.has_site(int(site)):
            raise RefusedError(14, "Subsite not routable")
        self.station.step((int(column), int(row)), int(site))
        self.station.set_contact(self._back_to_contact)
        return f"{column},{row},{site}"

    @command(r"map:die:get_current_(index|subsite)")
    def position(self, which: str) -> Reply:
        return "0,{},{}".format(*self.station.die) if which == "index" else str(self.station.site)
