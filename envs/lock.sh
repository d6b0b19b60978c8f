#!/usr/bin/env bash
# Rewrites every lock. Arguments go to `uv pip compile`: --upgrade moves to the newest versions.
set -euo pipefail
cd "$(dirname "$0")/.."
compile() { "${UV:-.venv/bin/uv}" pip compile --quiet --generate-hashes --python-version 3.11 --universal --no-header --no-annotate "$@"; }

compile pyproject.toml --all-extras --output-file requirements.lock "$@"

# Snakemake hashes a post-deploy script but no file that it refers to, so each lock is inline.
for requirements in envs/*.in; do
    lock=$(compile "$requirements" --constraints requirements.lock)
    cat > "${requirements%.in}.post-deploy.sh" <<SCRIPT
#!/usr/bin/env bash
# Written by envs/lock.sh from $requirements.
set -euo pipefail
"\$CONDA_PREFIX/bin/python" -I -m pip install --no-deps --require-hashes --only-binary=:all: -r /dev/stdin <<'LOCK'
$lock
LOCK
SCRIPT
done
