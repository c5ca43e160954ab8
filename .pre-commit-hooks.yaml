- id: xmi2rel
  name: xmi2rel
  description: Stops a change that breaks a reliability target or holds a bad value.
  entry: xmi2rel check
  language: python
  # By name, since pre-commit has no file type for most of these. A test holds the list to readers/registry.py.
  files: '(?i)\.(sysml|kpar|xmi|xml|uml|mdzip|mdxml|qea|qeax|capella|melodymodeller|capellafragment|melodyfragment|csv|tsv|txt|xlsx|xlsm|xls|ods|toml)$'
  # The default would leave out symbolic links.
  types: []
  # In one process, so that a model is checked once however many of its files changed.
  require_serial: true
