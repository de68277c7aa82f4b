site_name: lagwise
site_description: ARMA time series for Python and the command line
strict: true
use_directory_urls: false
exclude_docs: /site/
hooks: [docs/site/hooks.py]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  palette: { primary: blue grey, accent: blue }
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra_css: [site.css]

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/site/examples.py]
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            line_length: 90
            show_signature_annotations: true
            inherited_members: true
            members_order: source
            docstring_section_style: list
            filters: ["!^_", "^__call__$"]

nav:
  - Home: index.md
  - Tasks:
      - tutorial.md
      - tasks/sales.md
      - tasks/epidemic.md
      - tasks/intervention.md
      - tasks/adjust.md
      - tasks/homework.md
      - tasks/bearing.md
  - Guide:
      - installing.md
      - reading.md
      - time.md
      - correlograms.md
      - fitting.md
      - forecasting.md
      - events.md
      - checks.md
      - adjusting.md
      - many-series.md
      - monitoring.md
      - mathematics.md
      - figures.md
      - adapters.md
      - migrating.md
  - Reference: # the hooks add a page for each section of python.md
      - commands.md
      - python.md
  - Behind it:
      - methods.md
      - benchmarks.md
      - data.md
      - architecture.md
      - changelog.md
