site_name: coexsim
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [site.css]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: google
            show_root_heading: true
            show_source: true
            extensions: [docs/building.py]
            show_if_no_docstring: true
            members_order: source
            heading_level: 2
            filters: ["!^_"]
hooks:
  - docs/building.py
exclude_docs: |
  *.py
  __pycache__/
validation:
  anchors: warn
nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Guides:
      - guides/transmitter.md
      - guides/region.md
      - guides/receiver.md
      - guides/workbench.md
      - guides/campaign-script.md
      - guides/cluster.md
  - Ideas:
      - ideas/ratios.md
      - ideas/receivers.md
      - ideas/dropouts.md
      - ideas/paths.md
      - ideas/basis.md
      - ideas/conditions.md
      - glossary.md
  - Other commands:
      - commands/coverage.md
      - commands/zones.md
      - commands/operating.md
      - commands/iq.md
      - commands/range.md
      - commands/network.md
      - commands/satlink.md
  - Reference:
      - reference/commands.md
      - reference/case-file.md
      - reference/campaign-file.md
      - reference/python.md
      - reference/inputs.md
      - reference/results.md
      - reference/path-models.md
      - reference/method.md
      - reference/rare-events.md
  - How far to trust it:
      - trust/validation.md
      - trust/study.md
      - trust/performance.md
      - trust/upgrading.md
  - For developers:
      - architecture.md
