# The quick checks of .ci/run, with the tools of the active environment.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: mypy sklearn_rankdepth
        language: system
        files: ^sklearn_rankdepth/
        pass_filenames: false
      - id: docstrings
        name: numpydoc
        entry: python docs/check_docstrings.py
        language: system
        files: ^sklearn_rankdepth/
        pass_filenames: false
