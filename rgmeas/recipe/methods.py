"""Which dummies each de-embedding method needs."""

from collections.abc import Collection

from rgmeas.errors import InputError

# In order of preference: the default is the first that the dummies allow.
DUMMIES_OF = {
    "pad-open-short": ("pad", "open", "short"),
    "open-short": ("open", "short"),
    "short-open": ("open", "short"),
    "open": ("open",),
    "thru": ("thru",),
    "none": (),
}
DUMMY_ROLES = ("open", "short", "pad", "thru")


def choose_method(named: str | None, dummies: Collection[str]) -> str:
    if named is None:
        method = next(name for name, needs in DUMMIES_OF.items() if set(needs) <= set(dummies))
        if method == "none" and dummies:
            raise InputError(f"no method works with a {' and a '.join(dummies)} alone: add an open")
        return method
    if named not in DUMMIES_OF:
        raise InputError(f"no method is called {named!r}: choose from {', '.join(DUMMIES_OF)}")
    missing = [role for role in DUMMIES_OF[named] if role not in dummies]
    if missing:
        raise InputError(f"{named} de-embedding also needs the dummy: {', '.join(missing)}")
    return named
