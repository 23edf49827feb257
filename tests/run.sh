#!/usr/bin/env bash
# Set up a virtual environment (in $VENV, or .venv) and run the tests. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
venv=${VENV:-.venv}
source .ci/venv.sh
make_venv "$venv"
"$venv/bin/python" -m pip install --quiet "pip>=25.1"
"$venv/bin/python" -m pip install --quiet --editable ".[all]" --group test
# One process for each core is enough; their linear algebra would fight over threads.
OPENBLAS_NUM_THREADS=1 "$venv/bin/python" -m pytest -q -n auto --dist loadfile "$@"
