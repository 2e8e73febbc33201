site_name: cagefind
site_description: Find the water cages of clathrate hydrates in molecular-dynamics trajectories
strict: true
use_directory_urls: false
exclude_docs: tools/
theme:
  name: readthedocs
  highlightjs: false # which would come from another site
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - tutorial.md
  - concepts.md
  - Guide:
      - input.md
      - finding.md
      - measures.md
      - guests.md
      - grains.md
      - order.md
      - rates.md
      - viewing.md
      - simulation.md
      - results.md
      - grade.md
      - upgrading.md
  - Reference:
      - api.md
      - folder.md
      - performance.md
      - architecture.md
extra_css:
  - style.css
