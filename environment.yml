# A conda environment with the dependencies of pyproject.toml, at the same version ranges.
name: exounmix
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.12
  - arviz>=0.23,<1
  - astropy-base>=8.0
  - cftime>=1.6
  - h5py>=3.12
  - healpy>=1.20
  - jsonschema>=4.26
  - llvmlite>=0.50
  - matplotlib-base>=3.11
  - netcdf4>=1.7
  - numba>=0.68,<0.69
  - numpy>=2.4
  - psutil>=7.2
  - pyerfa>=2.0
  - pygments>=2.21
  - pyyaml>=6.0
  - rasterio>=1.4
  - requests>=2.34
  - scipy>=1.17
  - tabulate>=0.10
  - threadpoolctl>=3.6
  - tqdm>=4.67
  - urllib3>=2.8
  - xarray>=2026.9
  # Snakemake and its plugins are not on conda-forge. With nutpie and pandas taken from there too,
  # the environment did not solve.
  - pip
  - pip:
      - nutpie>=0.16.8
      - pandas>=3.1
      - pythonicdisort>=1.8
      - snakemake>=9.27,<9.28
      - snakemake-executor-plugin-slurm>=2.8
      - snakemake-interface-logger-plugins>=2.1,<3
