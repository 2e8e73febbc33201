# CI runs these same hooks. They use the tools of .ci/requirements.txt, from .venv.
repos:
  - repo: local
    hooks:
      - id: ruff
        name: ruff
        language: system
        entry: .venv/bin/ruff check .
        pass_filenames: false
      - id: format
        name: ruff format
        language: system
        entry: .venv/bin/ruff format --check .
        pass_filenames: false
      - id: mypy
        name: mypy
        language: system
        entry: .venv/bin/mypy
        files: ^python/
        pass_filenames: false
      - id: layers
        name: layers
        language: system
        entry: .venv/bin/lint-imports
        files: ^python/
        pass_filenames: false
      - id: cython
        name: cython-lint
        language: system
        entry: env PATH=.venv/bin cython-lint  # it runs pycodestyle
        files: \.(pyx|pxi)$
      - id: clang
        name: clang-format
        language: system
        entry: .venv/bin/clang-format --dry-run --Werror
        files: \.[ch]pp$
