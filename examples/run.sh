#!/usr/bin/env bash
# Set up a virtual environment (in $VENV, or .venv) and run `rankdepth` with these arguments.
# With none, it runs on a generated survey and writes build/report.html.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
venv=${VENV:-$root/.venv}
source "$root/.ci/venv.sh"
make_venv "$venv"
"$venv/bin/python" -m pip install --quiet --editable "${root}[cli]"
if [ $# -gt 0 ]; then
  exec "$venv/bin/rankdepth" "$@"
fi
mkdir -p "$root/build"
survey=$root/build/generated-survey.csv
"$venv/bin/python" "$root/examples/generate_survey.py" "$survey"
"$venv/bin/rankdepth" "$survey" --group Plan --html "$root/build/report.html"
printf '\nThe survey was generated. The report is %s\n' "$root/build/report.html"
