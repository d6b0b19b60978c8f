"""What mypy, and so an editor, tells a user about the public names."""

import os
import re
import subprocess
import sys
from pathlib import Path

import sonotherm


def test_mypy_knows_every_public_name_and_no_other(tmp_path):
    lines = ["import sonotherm", *(f"reveal_type(sonotherm.{name})" for name in sonotherm.__all__)]
    lines += ["sonotherm.speed_of_sound([0.03], 2e-5)", "sonotherm.speed_of_suond"]
    (tmp_path / "notebook.py").write_text("\n".join(lines))
    output = subprocess.run(
        [sys.executable, "-m", "mypy", "--follow-imports=silent", "notebook.py"],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(Path(sonotherm.__file__).parents[1])},
        capture_output=True,
        text=True,
    ).stdout
    revealed = re.findall(r'Revealed type is "(.*)"', output)
    assert len(revealed) == len(sonotherm.__all__), output
    assert all(kind.startswith(("def ", "Overload(")) for kind in revealed), output
    (error,) = re.findall(r"error: (.*)", output)
    assert 'has no attribute "speed_of_suond"' in error
