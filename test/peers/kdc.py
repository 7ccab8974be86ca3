"""An MIT Kerberos KDC on loopback that, like its clients, looks nothing up in the DNS."""

import os
import secrets
from pathlib import Path

from daemons import SERVERS, Daemon

REALM = "SARES.TEST"


class Kdc(Daemon):
    """Puts its settings in this process's environment, for every program started later.

    Once it is ready, the default credential cache holds a ticket for the first of `users`.
    """

    name = "kdc"

    def __init__(self, parent: Path, users: dict[str, Path]) -> None:
        """`users` maps each user's name to the keytab to create."""
        super().__init__(parent)
        self.users = users
        profile = str(self.write("krb5.conf", self.profile()))
        os.environ.update(KRB5_CONFIG=profile, KRB5_KDC_PROFILE=profile,
                          KRB5CCNAME=f"FILE:{self.folder}/cache", KRB5RCACHEDIR=str(self.folder),
                          KRB5_CLIENT_KTNAME=f"FILE:{self.folder}/absent.keytab")
        self.run_tool("kdb5_util", "create", "-s", "-P", secrets.token_hex())
        for user, keytab in users.items():
            self.add_principal(user, keytab)

    def profile(self) -> str:
        modules = "".join(f"  db_module_dir = {path}\n"
                          for path in SERVERS.glob("root/usr/lib/*/krb5/plugins/kdb"))
        return f"""[libdefaults]
  default_realm = {REALM}
  dns_lookup_kdc = false
  dns_lookup_realm = false
  dns_uri_lookup = false
  dns_canonicalize_hostname = false
  rdns = false
  qualify_shortname = ""
[domain_realm]
  .test = {REALM}
[realms]
  {REALM} = {{
    kdc = 127.0.0.1:{self.port}
    kdc_listen = 127.0.0.1:{self.port}
    kdc_tcp_listen = 127.0.0.1:{self.port}
    database_name = {self.folder}/principal
    key_stash_file = {self.folder}/stash
  }}
[logging]
  default = STDERR
[dbmodules]
{modules}"""

    def add_principal(self, principal: str, keytab: Path) -> None:
        for query in (f"addprinc -randkey {principal}", f'ktadd -k "{keytab}" {principal}'):
            self.run_tool("kadmin.local", "-p", "admin", "-q", query)
        if not keytab.exists():
            raise self.failure(f"no keytab for {principal}")

    def configure(self) -> list[str]:
        return ["krb5kdc", "-n"]

    def is_ready(self) -> bool:
        user, keytab = next(iter(self.users.items()))
        return self.spawn("kinit", "-k", "-t", str(keytab), user).wait() == 0
