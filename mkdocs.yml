site_name: stlgo
theme: readthedocs
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/
markdown_extensions:
  - pymdownx.snippets:
      check_paths: true
  - pymdownx.superfences
nav:
  - index.md
  - course.md
  - Reference:
      - language.md
      - meaning.md
      - instances.md
      - laws.md
      - files.md
      - cli.md
      - api.md
      - explanations.md
      - live.md
      - many.md
      - pictures.md
      - ecosystem.md
      - performance.md
      - architecture.md
      - paper.md
