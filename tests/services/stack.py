"""docker/compose.yaml without Docker: its own commands, variables and configuration, run on loopback.

Only addresses and paths are replaced. PostgreSQL, whose command is inside its image, is a plain cluster.
"""

import os
import re
import shlex
import shutil
import subprocess
from contextlib import contextmanager

import psycopg
import yaml

from tests.services.servers import (
    FIELDOPS,
    ROOT,
    Server,
    free_port,
    fresh_site_env,
    listening,
    postgres,
    program,
    wait_until,
)

COMPOSE = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text())
VARIABLE = re.compile(r"\$\$|\$\{(\w+)(?::([-?])([^}]*))?\}")
LOCAL_CADDY = """{{
    admin off
    skip_install_trust
    local_certs
    auto_https disable_redirects
    default_bind 127.0.0.1
    storage file_system {storage}
}}
"""


class Stack:
    def __init__(self, folder, database, **variables):
        self.folder, self.database = folder, database
        shutil.copytree(ROOT / "docker", folder / "docker", ignore=shutil.ignore_patterns(".env", "tls"))
        subprocess.run([folder / "docker" / "make-env.sh", "localhost"], check=True, capture_output=True)
        self.ports = {port: free_port() for port in (443, 1883, 6379, 8000, 8883)}
        self.ports[5432] = psycopg.conninfo.conninfo_to_dict(database.url)["port"]
        written = re.findall(r"(?m)^(\w+)=(.*)$", (folder / "docker" / ".env").read_text())
        self.variables = {**dict(written), "FIELDOPS_HOST": f"localhost:{self.ports[443]}", **variables}
        self.url = f"https://{self.variables['FIELDOPS_HOST']}"
        with psycopg.connect(database.url, autocommit=True) as connection:
            connection.execute("CREATE DATABASE fieldops")
        self._lay_out_files()
        self.env = self.environment("site")
        self.run("setup", self.words("setup", "command")).check_returncode()

    def _lay_out_files(self):
        for name in ("bin", "data", "logins", "tls"):
            (self.folder / name).mkdir()
        for name, argv in {
            "fieldops": FIELDOPS,
            "python": FIELDOPS[:1],
            "mosquitto": [program("mosquitto")],
        }.items():
            (self.folder / "bin" / name).write_text(f'#!/bin/sh\nexec {shlex.join(argv)} "$@"\n')
            (self.folder / "bin" / name).chmod(0o755)
        config = shutil.copytree(self.folder / "docker" / "mosquitto", self.folder / "config")
        # Started by root, Mosquitto would become a user who cannot enter this folder.
        user = "user root\n" if os.geteuid() == 0 else ""
        for file in config.glob("*.conf"):
            text = re.sub(r"(?m)^listener \d+", r"\g<0> 127.0.0.1", file.read_text())
            file.write_text(user * (file.name == "mosquitto.conf") + self.local(text))
        caddyfile = self.local((self.folder / "docker" / "Caddyfile").read_text())
        (self.folder / "Caddyfile").write_text(LOCAL_CADDY.format(storage=self.folder / "caddy") + caddyfile)

    def local(self, text):
        text = re.sub(r"\b(postgres|redis|mosquitto|site):(?=\d{4}\b)", "127.0.0.1:", text)
        text = re.sub(r"\b(1883|5432|6379|8000|8883)\b", lambda port: str(self.ports[int(port[0])]), text)
        text = re.sub(r"^/(logins|etc/caddy/(Caddyfile))$", lambda m: str(self.folder / (m[2] or m[1])), text)
        return VARIABLE.sub(self._value, text)

    def _value(self, match):
        name, rule, default = match.groups()
        assert rule != "?" or name in self.variables, f"make-env.sh does not set {name}"
        return "$" if name is None else self.variables.get(name, default or "")

    def environment(self, name):
        own = {
            key: self.local(value) for key, value in COMPOSE["services"][name].get("environment", {}).items()
        }
        env = fresh_site_env(self.folder / "site", FIELDOPS_PORT=self.ports[8000], **own)
        private = {f"XDG_{kind}_HOME": str(self.folder / "caddy") for kind in ("CONFIG", "DATA")}
        return env | private | {"PATH": f"{self.folder / 'bin'}:{env['PATH']}"}

    def words(self, name, key):
        return [self.local(word) for word in COMPOSE["services"][name].get(key, [])]

    def run(self, name, argv):
        return subprocess.run(argv, env=self.environment(name), cwd=self.folder, timeout=240)

    def service(self, name):
        argv = self.words(name, "entrypoint") + self.words(name, "command")
        if name == "redis":
            argv += ["--bind", "127.0.0.1", "--port", self.ports[6379]]
        if name in ("redis", "proxy"):
            argv[0] = program(argv[0])
        port = self.ports.get({"redis": 6379, "mosquitto": 1883, "site": 8000, "proxy": 443}.get(name))
        ready = (lambda: listening(port)) if port else None
        return Server(argv, ready=ready, env=self.environment(name), cwd=self.folder)

    def healthy(self, name):
        kind, *argv = map(self.local, COMPOSE["services"][name]["healthcheck"]["test"])
        if name in ("postgres", "mosquitto"):
            program({"postgres": "pg_isready", "mosquitto": "mosquitto_sub"}[name])
        return self.run(name, ["sh", "-c", *argv] if kind == "CMD-SHELL" else argv).returncode == 0

    def query(self, statement, *values):
        with psycopg.connect(self.env["DATABASE_URL"]) as connection:
            cursor = connection.execute(statement, values)
            return cursor.fetchall() if cursor.description else None

    def wait_for_ingest(self):
        subscribed = "SELECT 1 FROM health_heartbeat WHERE name = 'ingest' AND detail = ''"
        wait_until(lambda: self.query(subscribed), "ingest to subscribe", every=0.2)


@contextmanager
def stack(folder, **variables):
    # Without fsync a commit still survives the death of every process, which is all that a test can cause.
    with postgres("fsync=off") as database:
        yield Stack(folder, database, **variables)
