#!/usr/bin/env bash
# Builds, in the folder named, a venv with each requirement of pyproject.toml at exactly its lower bound.
# A bound that cannot be installed is an error; uv's --resolution lowest-direct would quietly pass over it.
set -euo pipefail
cd "$(dirname "$0")/.."
venv=$1 uv=${UV:-.venv/bin/uv}
"${PYTHON:-python3}" -m venv --without-pip "$venv"
"$venv/bin/python" > "$venv/bounds.txt" <<'PYTHON'
import tomllib

with open("pyproject.toml", "rb") as file:
    for requirement in tomllib.load(file)["project"]["dependencies"]:
        print(requirement.replace(">=", "=="))
PYTHON

# uv keeps the versions that its output file already has, so all else stays as locked wherever the bounds allow.
cp requirements.lock "$venv/lowest.lock"
"$uv" pip compile --quiet --python "$venv" pyproject.toml --extra dev --constraints "$venv/bounds.txt" \
    --output-file "$venv/lowest.lock"
"$uv" pip sync --quiet --python "$venv" "$venv/lowest.lock"
"$uv" pip install --quiet --python "$venv" --no-deps --no-build-isolation --editable .
