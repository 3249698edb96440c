site_name: mipvrp
site_description: Prove vehicle routes optimal
site_dir: build/site
# Pages then open from a folder too, without a server.
use_directory_urls: false

theme:
  name: material
  # Web fonts would be fetched from elsewhere.
  font: false
  features: [content.code.copy, navigation.footer, navigation.indexes, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}
extra_css: [manual.css]
watch: [README.md, mipvrp]

# A pattern stands for the pages that match it and are not listed.
nav:
  - Home: index.md
  - Tutorials:
      - tutorials/prove-an-instance.md
      - tutorials/measure-a-heuristic.md
      - tutorials/gap-table.md
      - tutorials/score-a-batch.md
      - tutorials/own-variant.md
      - tutorials/build-a-pool.md
      - tutorials/plan-from-a-spreadsheet.md
      - tutorials/side-constraint.md
      - tutorials/*.md
  - Guides:
      - guides/install.md
      - guides/prove.md
      - guides/gap.md
      - guides/studies.md
      - guides/pools.md
      - guides/plans.md
      - guides/working-day.md
      - guides/batteries.md
      - guides/traffic.md
      - guides/output.md
      - guides/heuristics.md
      - guides/gallery.md
      - guides/resources.md
      - guides/*.md
  - Reference:
      - reference/model.md
      - reference/methods.md
      - reference/commands.md
      - reference/*.md
      - Functions: [reference/functions/*.md]
      - Classes: [reference/classes/*.md]
  - Background:
      - background/architecture.md
      - background/engine.md
      - background/models.md
      - background/*.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks:
  - scripts/manual/project_files.py
  - scripts/manual/reference.py
  - scripts/manual/navigation.py
  - scripts/manual/mathematics.py

markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            # Types come from the docstrings, and shared keywords are not in the source's signature.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            docstring_section_style: list
            extensions: [scripts/manual/docstrings.py]
            filters: ["!^_"]
            heading_level: 1
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_source: false
