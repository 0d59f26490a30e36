site_name: coexsim
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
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
  - index.md
  - assess.md
  - workbench.md
  - tutorial.md
  - Distances: [campaigns.md, receivers.md, propagation.md, inputs.md, results.md]
  - Maps and rules: [coverage.md, zones.md, operating.md]
  - Other tools: [iq.md, range.md, network.md, satlink.md]
  - How far to trust it: [method.md, dropouts.md, validation.md, study.md, performance.md, upgrading.md]
  - options.md
  - Python: [api.md, reference.md, architecture.md]
