site_name: dcrt-verify
site_dir: build/site
strict: true
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  *.pyc
not_in_nav: |
  /repository/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/validate.md
      - tutorials/regression.md
      - tutorials/table.md
      - tutorials/appendix.md
      - tutorials/notebook.md
  - How to:
      - choosing.md
      - audit.md
      - gate.md
      - baselines.md
      - claims.md
      - search.md
      - regions.md
      - running.md
      - report.md
      - study.md
  - Method and results:
      - method.md
      - paper.md
      - errata.md
      - trust.md
      - estimators.md
      - repository/reports/study/README.md
  - Reference:
      - reference/tests.md
      - reference/estimators.md
      - reference/checks.md
      - reference/commands.md
  - development.md

theme:
  name: material
  font: false # the reader's own fonts, so that nothing is fetched
  palette:
    primary: blue grey
    accent: blue
  icon:
    logo: material/chart-bell-curve
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight

extra:
  generator: false
  # Without a script of this name, the offline plugin would fetch one.
  polyfills: [assets/iframe-worker.js]
extra_javascript: [assets/search.js]
extra_css: [assets/site.css]

markdown_extensions:
  - admonition
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight: { pygments_lang_class: true }
  - pymdownx.superfences

plugins:
  - search:
      separator: '[\s\-.,:()="]+'
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            # A docstring may describe a record's fields, or arguments that it inherits.
            docstring_options: { warnings: false }
            docstring_section_style: list
            extensions: [docs/docstrings.py]
            filters: ["!^_"]
            heading_level: 3
            line_length: 80
            members: false
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
