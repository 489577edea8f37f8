site_name: sketchkit
site_description: A laboratory for randomized sketching
site_dir: dist/manual
strict: true
use_directory_urls: false # so that the pages open from the disk
hooks: [scripts/manual_navigation.py]

theme:
  name: material
  font: false # or each page would fetch fonts from Google
  features: [navigation.sections, content.code.copy]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }

extra_css: [manual.css]

validation:
  anchors: warn
  unrecognized_links: warn

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            filters: ["!^_"]

nav:
  - Home: index.md
  - Students:
      - students.md
      - playground.md
      - uses.md
  - Lecturers:
      - lecturers.md
      - teaching.md
      - rooms.md
      - serving.md
      - export.md
      - writing-lessons.md
      - links.md
  - Researchers:
      - researchers.md
      - data.md
      - command-line.md
      - regression.md
      - embeddings.md
      - distortion.md
      - conditioning.md
      - streams.md
      - reference.md
  - Contributors:
      - contributors.md
      - architecture.md
      - performance.md
      - experiments.md
