site_name: fastga_rs
site_description: Optimise discrete choices by heavy-tailed mutation
# So that the built site also opens from the disk.
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
extra_css: [style.css]

nav:
  - Start:
      - index.md
      - tutorial.md
      - examples.md
  - Your own function:
      - your-own-function.md
      - variables.md
      - compiling.md
      - costly-functions.md
      - noise.md
  - Your own file:
      - solving.md
      - instance-files.md
  - Your own algorithm and studies:
      - scripting.md
      - parts.md
      - studies.md
      - experiments.md
      - theory.md
  - Reference:
      - algorithms.md
      - evaluating.md
      - integrations.md
      - api/running.md
      - api/algorithms.md
      - api/problems.md
      - api/studies.md
      - api/integrations.md
      - stored-formats.md
      - benchmarks.md
      - architecture.md

markdown_extensions:
  - toc:
      permalink: true
  - pymdownx.snippets:
      check_paths: true
  - pymdownx.superfences:
      custom_fences:
        - name: mermaid
          class: mermaid
          format: !!python/name:pymdownx.superfences.fence_code_format

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            # One line of a docstring may describe several parameters.
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}
            docstring_section_style: list
            filters: ["!^_", "^__call__$"]
            heading_level: 2
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
