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
            inherited_members: true
            line_length: 100
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
