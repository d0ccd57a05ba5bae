"""The `fieldops` command. It readies the database, and turns a fault of the machine into a message."""

import os
import signal
import sys

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import DatabaseError, OperationalError

from fieldops.errors import InputError
from fieldops.logs import without_secrets
from fieldops.operations import command_list, launch, schema, snapshots

WITHOUT_DATABASE = {"backup", "emitter_test", "lateral", "migrate", "restore", "status"}
WAIT_FOR_DATABASE = {"beat", "ingest", "site", "worker"}
ACCOUNT_COMMANDS = {"changepassword", "createsuperuser"}
HELP = {"-h", "--help"}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fieldops.settings")
    # The arrays are small, so a pool of threads for linear algebra would only cost memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except BrokenPipeError:
        _drop_output()
        sys.exit(128 + signal.SIGPIPE)
    except (ImproperlyConfigured, InputError) as error:
        sys.exit(without_secrets(str(error)))
    except DatabaseError as error:
        # Other kinds are faults of the program, and keep their traceback.
        if type(error) not in (DatabaseError, OperationalError):
            raise
        sys.exit(without_secrets(f"The database failed: {str(error).strip()}\n{_database_hint(error)}"))
    except OSError as error:
        _drop_output()
        sys.exit(without_secrets(f"The command failed: {error}"))


def run(args: list[str]) -> None:
    if len(args) == 2 and args[0] == "help":
        args = [args[1], "--help"]
    name = args[0] if args else "help"
    if name == "--version":
        print(command_list.title())
    elif name in launch.SUMMARIES:
        launch.main(name, args[1:])
    else:
        django.setup()
        if name == "help" or name in HELP:
            print(command_list.describe())
        else:
            _manage(name, args)


def _manage(name: str, args: list[str]) -> None:
    command_list.require_known(name)
    if name in (command_list.own_commands() | ACCOUNT_COMMANDS) - WITHOUT_DATABASE and not HELP & set(args):
        try:
            schema.require_current()
        except OperationalError:
            if name not in WAIT_FOR_DATABASE:
                raise
    execute_from_command_line(["fieldops", *args])


def _database_hint(error: DatabaseError) -> str:
    cause = str(error).lower()
    if any(words in cause for words in ("is full", "no space", "i/o error")):
        return "What was stored is intact. Free some disk space, then run the command again."
    if "locked" in cause:
        return "Another command is writing. Run this one again when it has finished."
    if snapshots.means_damage(error):
        return "The file is damaged. Bring back a backup with `fieldops restore FILE --replace`."
    if os.environ.get("DATABASE_URL"):
        return "Check DATABASE_URL, and that PostgreSQL is running."
    return "Check the data folder's owner and free space, and run `fieldops migrate`."


def _drop_output() -> None:
    # Python would try again at exit to write what is buffered, and fail with a traceback.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
