"""Choosing a dialect by product number: the E5080 is an "ENA" that speaks like a PNA."""

import re

from .._driver import Driver
from .._errors import WrongInstrumentError, twice
from .._transport.link import Link
from .dialect import Dialect
from .identity import read_identity
from .messages import Messenger
from .vendors.anritsu import Anritsu, ShockLine
from .vendors.copper_mountain import CopperMountain, CopperMountainOnePath
from .vendors.fieldfox import FieldFox
from .vendors.keysight_ena import Ena, SmallEna
from .vendors.keysight_pna import Pna, Streamline
from .vendors.librevna import LibreVna
from .vendors.rohde_schwarz import Znb, Znl, Zva, Zvl
from .vendors.siglent import Siglent

DIALECTS: tuple[type[Dialect], ...] = (
    Pna,
    Streamline,
    Ena,
    SmallEna,
    FieldFox,
    Znb,
    Znl,
    Zva,
    Zvl,
    CopperMountainOnePath,
    CopperMountain,
    Siglent,
    Anritsu,
    ShockLine,
    LibreVna,
)
# These report a maker that we know, but use different commands.
_LOOK_ALIKES = {
    r"(CMT|PLANAR|COPPER).*,(PLANAR |CABAN )?RP?\d": "a one-port analyzer",
    r"ANRITSU.*,MS46[0-36]\d[A-Z]": "an older analyzer",
}


def recognise(link: Link) -> Driver:
    scpi = Messenger(link)
    identity = twice("*IDN?", lambda: read_identity(scpi))
    for pattern, kind in _LOOK_ALIKES.items():
        if re.match(pattern, f"{identity.vendor},{identity.model}".upper()):
            raise WrongInstrumentError(
                f"{link.address} is a {identity}, {kind} whose commands differ from those of the "
                "maker's other models; there is no driver for it"
            )
    for dialect in DIALECTS:
        if dialect.speaks_for(identity):
            return dialect(link, identity)
    vendors = ", ".join(dict.fromkeys(dialect.vendor or "LibreVNA" for dialect in DIALECTS))
    raise WrongInstrumentError(
        f"{link.address} is a {identity}, for which there is no driver; the manual's page on "
        f"instruments lists the supported analyzers ({vendors}), and explains how to add another"
    )
