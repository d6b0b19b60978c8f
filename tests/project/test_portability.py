"""The package without the parts of Python that only Unix has, or that Python 3.13 dropped."""

import ast
import os

from projects import command
from reference_data import REPOSITORY

UNIX_MODULES = ["fcntl", "grp", "pty", "pwd", "resource", "syslog", "termios", "tty"]
DROPPED_MODULES = ["cgi", "crypt", "imghdr", "imp", "pipes", "telnetlib", "uu", "xdrlib"]
UNIX_FUNCTIONS = ["fork", "geteuid", "killpg", "pread", "pwrite", "sched_getaffinity", "setsid", "statvfs"]

HIDE = f"""
import os, sys
sys.modules.update(dict.fromkeys({UNIX_MODULES + DROPPED_MODULES}))  # importing these now fails
for name in {UNIX_FUNCTIONS}:
    vars(os).pop(name, None)
"""
IMPORT_ALL_AND_RECOVER = """
import importlib, pathlib, pkgutil
import sonotherm
from sonotherm.project.recovery import recover

for module in pkgutil.walk_packages(sonotherm.__path__, "sonotherm."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
recover(pathlib.Path("results"))
"""


def lazy_imports():
    """The imports inside functions, which importing a module does not reach."""
    for file in sorted((REPOSITORY / "src").rglob("*.py")):
        for function in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(function, ast.FunctionDef):
                yield from (ast.unparse(s) for s in function.body if isinstance(s, ast.Import | ast.ImportFrom))


def test_everything_imports_and_no_lock_is_freed_without_flock(tmp_path):
    lock = tmp_path / ".snakemake/locks/0.input.lock"
    lock.parent.mkdir(parents=True)
    lock.touch()
    statements = [line for line in lazy_imports() if "CoolProp" not in line]  # which is compiled, and slow to load
    program = HIDE + IMPORT_ALL_AND_RECOVER + "\n".join(statements)
    command("python", "-c", program, cwd=tmp_path, PYTHONPATH=os.fspath(REPOSITORY / "src"))
    assert lock.exists()
