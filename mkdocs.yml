site_name: wlp
site_dir: build/docs
use_directory_urls: false
strict: true
hooks: [docs/hooks.py] # it gives each page its path from the project's root
validation:
  links: { anchors: warn, unrecognized_links: warn, absolute_links: warn }
  nav: { omitted_files: warn }

theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [docs/site.css]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            force_inspection: true # some docstrings are completed on import
            show_source: false
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_signature_annotations: false
            merge_init_into_class: true
            separate_signature: true
            docstring_section_style: list
            docstring_options: { warnings: false }
            filters: ["!^_"]

markdown_extensions:
  - toc: { permalink: true, toc_depth: 2 }
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.superfences:
      custom_fences:
        - name: math
          class: arithmatex
          format: !!python/object/apply:pymdownx.arithmatex.arithmatex_fenced_format { kwds: { mode: generic } }

nav:
  - Start:
      - Overview: README.md
      - docs/start.md
      - docs/glossary.md
  - Tutorials:
      - A planner's study: docs/planning.md
      - A baseline for a paper: docs/research.md
      - docs/recipes.md
  - Reference:
      - docs/commands.md
      - docs/tables.md
      - docs/formats.md
      - docs/output.md
      - docs/campaigns.md
      - Python by example: docs/api.md
      - docs/reference.md
      - docs/limits.md
  - Method:
      - Model and loop: docs/method.md
      - docs/method-search.md
      - docs/method-whole.md
      - docs/method-bound.md
      - docs/method-studies.md
      - docs/ablation.md
  - Project:
      - docs/benchmarks.md
      - data/records/README.md
      - Published costs: wlp/bench/published.md
      - data/README.md
      - docs/architecture.md
      - CONTRIBUTING.md
      - CHANGELOG.md
