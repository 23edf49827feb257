# Sourced by the scripts that need a virtual environment. PYTHON names the interpreter to use.

is_supported() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

# Every Python 3 that may be installed here, the default one first.
list_pythons() {
  printf '%s\n' python3 python
  printf '%s\n' python3.{20..11}
  printf '%s\n' "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.*/bin/python
}

find_python() {
  local python
  if [ -n "${PYTHON:-}" ]; then
    is_supported "$PYTHON" && echo "$PYTHON" && return
    echo "PYTHON=$PYTHON is not Python 3.11 or later. Name one that is, or unset it." >&2
    return 1
  fi
  while read -r python; do
    is_supported "$python" && echo "$python" && return
  done < <(list_pythons)
  echo "sklearn-rankdepth needs Python 3.11 or later, and none was found." \
    "Install one, or set PYTHON to its path." >&2
  return 1
}

# The newest stable Python here, which the newest scikit-learn may need.
find_newest_python() {
  local python describe='import sys; v = sys.version_info; assert v.releaselevel == "final"
import ensurepip; print(v.minor, sys.executable)'
  while read -r python; do
    "$python" -c "$describe" 2>/dev/null || true
  done < <(list_pythons) | sort -n | tail -n 1 | cut -d ' ' -f 2-
}

# Make the environment $1, unless a usable one is there. One from an older Python is replaced.
make_venv() {
  local venv=$1 python
  is_supported "$venv/bin/python" && [ -x "$venv/bin/pip" ] && return
  python=$(find_python) || return 1
  if [ -f "$venv/pyvenv.cfg" ]; then
    echo "Replacing $venv, which is incomplete or has too old a Python." >&2
    "$python" -m venv --clear "$venv"
  else
    "$python" -m venv "$venv"
  fi
}
