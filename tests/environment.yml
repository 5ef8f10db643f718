# What the tests need beyond ../environment.yml. tools/test installs it where it cannot use apt.
name: facetflow
channels:
  - conda-forge
  - nodefaults
dependencies:
  - doctest
  - jsonschema
  - numpy
  - pillow
  - python>=3.11
  - pyyaml
  - rapidcheck
  - selenium
  - vtk-base
