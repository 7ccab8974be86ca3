"""A BIND that negotiates keys by TKEY: with Kerberos and, where it still can, Diffie-Hellman."""

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from daemons import find_program
from kdc import REALM, Kdc
from nameservers import Bind, Key, Zone

DH_OWNER = "server.dyn.test"


class KeyedBind(Bind):
    name = "keyed"

    def __init__(self, parent: Path, keys: Sequence[Key], zones: Sequence[Zone], kdc: Kdc) -> None:
        super().__init__(parent, keys, zones)
        keytab = self.folder / "service.keytab"
        kdc.add_principal("DNS/ns.dyn.test", keytab)
        kdc.add_principal("DNS/alias.dyn.test", keytab)
        kdc.add_principal("DNS/other.dyn.test", self.folder / "unused.keytab")
        self.options.append(f'tkey-gssapi-keytab "{keytab}";')
        # In an access list, a negotiated key goes by the name of whoever negotiated it.
        self.privileged.append(f"alice@{REALM}")
        self.grants.append(f'grant "alice@{REALM}" zonesub ANY;')
        if b"BIND 9.18." in subprocess.check_output([find_program("named"), "-v"]):
            self.offer_diffie_hellman(parent / "keys/dh-server.key")

    def offer_diffie_hellman(self, public_copy: Path) -> None:
        self.run_tool("dnssec-keygen", "-a", "DH", "-b", "1024", "-n", "HOST", "-T", "KEY",
                      DH_OWNER)
        public = next(self.folder.glob(f"K{DH_OWNER}.+002+*.key"))
        shutil.copy(public, public_copy)
        tag = int(public.stem.rpartition("+")[2])
        self.options.append(f'tkey-dhkey "{DH_OWNER}" {tag}; tkey-domain "tkey.test";')
