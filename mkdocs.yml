site_name: stlgo
theme:
  name: readthedocs
  navigation_depth: 2
  highlightjs: false
extra_css: [site.css]
hooks: [docs/hooks.py]
exclude_docs: |
  /*.py
  __pycache__/
  .ipynb_checkpoints/
validation:
  anchors: warn
  omitted_files: warn
markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.snippets:
      check_paths: true
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/signatures.py]
            filters: ["!^_"]
            heading_level: 1
            line_length: 100
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
nav:
  - Home: index.md
  - start.md
  - recipes.md
  - Course:
      - course.md
      - course/01_margins.ipynb
      - course/02_time.ipynb
      - course/03_counting.ipynb
      - course/04_accumulator.ipynb
      - course/05_algebra.ipynb
      - course/06_witnesses.ipynb
      - course/07_routes.ipynb
      - course/08_published.ipynb
      - course/09_planning.ipynb
      - course/10_files.ipynb
      - course/11_pairs.ipynb
      - course/12_questions.ipynb
      - course/project.md
      - course/solutions.md
  - Judging traces:
      - language.md
      - meaning.md
      - pairs.md
      - cli.md
      - files.md
      - layouts.md
      - formats.md
      - python.md
      - explanations.md
      - replay.md
      - pictures.md
      - live.md
      - questions.md
      - many.md
      - gradients.md
      - ecosystem.md
  - Semantics:
      - instances.md
      - defining.md
      - laws.md
      - engines.md
  - The project:
      - performance.md
      - architecture.md
      - paper.md
      - api.md
      - glossary.md
